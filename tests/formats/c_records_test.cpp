// <kiln/records.h> repeats the records for C. These tests read both sets of headers, and have a compiler compare them.
#include <fstream>
#include <regex>

#include "formats/sections.hpp"
#include "tests/support/host.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

void for_each_match(const std::string& text, const char* pattern, const std::function<void(const std::smatch&)>& use) {
    const std::regex expression(pattern);
    std::for_each(std::sregex_iterator(text.begin(), text.end(), expression), {}, use);
}

std::string c_header() {
    std::ifstream file(KILN_SOURCE_DIR "/runtime/include/kiln/records.h");
    return {std::istreambuf_iterator<char>(file), {}};
}

constexpr const char* preamble = R"(#include <cstddef>
    #include <kiln/records.h>
    #include "sections.hpp"
    template <class C, class Cpp>
    constexpr bool is_alike = sizeof(C) == sizeof(Cpp) && std::is_same_v<C, float> == std::is_same_v<Cpp, float>;
    // A C struct keeps the size that it was released with. Functions give the fields that came later.
    template <class Cpp> constexpr std::size_t size_in_c = sizeof(Cpp);
    template <> constexpr std::size_t size_in_c<kiln::TextureRecord> = offsetof(kiln::TextureRecord, depth);
    template <> constexpr std::size_t size_in_c<kiln::ModelRecord> = offsetof(kiln::ModelRecord, extras);
    template <> constexpr std::size_t size_in_c<kiln::MeshRecord> = offsetof(kiln::MeshRecord, extras);
    template <> constexpr std::size_t size_in_c<kiln::SceneRecord> = offsetof(kiln::SceneRecord, extras);
    template <> constexpr std::size_t size_in_c<kiln::MaterialRecord> = offsetof(kiln::MaterialRecord, extras);
    template <> constexpr std::size_t size_in_c<kiln::ClipRecord> = offsetof(kiln::ClipRecord, root_key_count);
    template <class Cpp> constexpr bool is_in_c = std::is_arithmetic_v<Cpp>;
    template <class Cpp, std::size_t N> constexpr bool is_in_c<std::array<Cpp, N>> = is_in_c<Cpp>;
)";

/// Records have no padding, so with equal sizes and offsets, neither side has a field that the other lacks.
std::string checks_of_structs(const std::string& header) {
    std::string code;
    for_each_match(header, R"(struct Kiln(\w+) \{([^}]*))", [&](const std::smatch& record) {
        code += fmt::format("static_assert(sizeof(Kiln{0}) == size_in_c<kiln::{0}>);\n", record.str(1));
        for_each_match(record[2], R"((\w+)(\[\d+\])?[,;])", [&](const std::smatch& field) {
            code += fmt::format(R"(static_assert(is_alike<decltype(Kiln{0}::{1}), decltype(kiln::{0}::{1})>);
                static_assert(offsetof(Kiln{0}, {1}) == offsetof(kiln::{0}, {1}));
                static_assert(is_in_c<decltype(kiln::{0}::{1})>);
                )",
                                record.str(1), field.str(1));
        });
        code += fmt::format("template <> constexpr bool is_in_c<kiln::{}> = true;\n", record.str(1));
    });
    return code;
}

/// The compiler warns of a `switch` that lacks one of the C++ enumerators.
std::string checks_of_enums(const std::string& header) {
    std::string code;
    for_each_match(header, R"(enum Kiln(?!Table)(\w+) \{([^}]*))", [&](const std::smatch& list) {
        code += fmt::format("template <> constexpr bool is_in_c<kiln::{}> = true;\n", list.str(1));
        code += fmt::format("void cover(kiln::{} value) {{ switch (value) {{\n", list.str(1));
        for_each_match(list[2], R"(KILN_[A-Z]+_(\w+))", [&](const std::smatch& value) {
            code += fmt::format("case kiln::{0}::{1}: static_assert({2} == int(kiln::{0}::{1})); break;\n", list.str(1),
                                to_lower(value.str(1)), value.str());
        });
        code += "} }\n";
    });
    return code;
}

constexpr const char* checks_of_tables = R"(
    void cover(const kiln::Tables<std::type_identity>& tables) {
        kiln::for_each_table([]<class Record>(kiln::Section, std::type_identity<Record>) {
            static_assert(is_in_c<Record> || std::is_same_v<Record, kiln::ChunkRecord>);
        }, tables);
    })";

class CRecords : public Workspace {
protected:
    static bool agrees_with_cpp(const std::string& header) {
        write("sections.hpp", read(source_file("formats/sections.hpp")));
        write("facts.cpp", preamble + checks_of_enums(header) + checks_of_structs(header) + checks_of_tables);
        return compiles("facts.cpp");
    }
};

TEST_F(CRecords, HaveEveryRecordFieldAndEnumeratorOfTheirNamesakes) {
    EXPECT_TRUE(agrees_with_cpp(c_header()));
}

TEST_F(CRecords, TheCheckNoticesWhatOnlyCppHas) {
    for (const char* part : {"struct KilnPointeeRecord", "enum KilnVariableRate", "KILN_RATE_PATCH"})
        EXPECT_FALSE(agrees_with_cpp(std::regex_replace(c_header(), std::regex(part), ""))) << part;
}

// Texts come from `kiln_pack_text`, and chunks are only how the file stores blobs.
TEST_F(CRecords, NumberEveryTableButStringsAndChunks) {
    std::map<std::string, std::uint32_t> in_c = {{"strings", 1}, {"chunks", 5}};
    for_each_match(c_header(), R"(KILN_TABLE_(\w+) = (\d+))",
                   [&](const std::smatch& table) { in_c[to_lower(table.str(1))] = std::stoi(table[2]); });
    std::map<std::string, std::uint32_t> in_cpp;
    for_each_table([&](Section section) { in_cpp[section.name] = section.type; });
    EXPECT_EQ(in_c, in_cpp);
}

}  // namespace
}  // namespace kiln::test
