// <kiln/records.h> repeats the records for C. These tests read both sets of headers, and have a compiler compare them.
#include <regex>

#include "tests/support/host.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

using CRecords = Workspace;

void for_each_match(const std::string& text, const char* pattern, const std::function<void(const std::smatch&)>& use) {
    const std::regex expression(pattern);
    std::for_each(std::sregex_iterator(text.begin(), text.end(), expression), {}, use);
}

TEST_F(CRecords, HaveTheOffsetsSizesAndValuesOfTheirNamesakes) {
    const std::string header = read(KILN_SOURCE_DIR "/runtime/include/kiln/records.h");
    std::vector<std::string> facts;
    for_each_match(header, R"(struct Kiln(\w+) \{([^}]*))", [&](const std::smatch& record) {
        facts.push_back(fmt::format("sizeof(Kiln{0}) == sizeof(kiln::{0})", record.str(1)));
        for_each_match(record[2], R"((\w+)(\[\d+\])?[,;])", [&](const std::smatch& field) {
            facts.push_back(
                fmt::format("is_alike<decltype(Kiln{0}::{1}), decltype(kiln::{0}::{1})>", record.str(1), field.str(1)));
            facts.push_back(
                fmt::format("offsetof(Kiln{0}, {1}) == offsetof(kiln::{0}, {1})", record.str(1), field.str(1)));
        });
    });
    for_each_match(header, R"(enum Kiln(?!Table)(\w+) \{([^}]*))", [&](const std::smatch& list) {
        for_each_match(list[2], R"(KILN_[A-Z]+_(\w+))", [&](const std::smatch& value) {
            facts.push_back(fmt::format("{} == int(kiln::{}::{})", value.str(), list.str(1), to_lower(value.str(1))));
        });
    });
    ASSERT_GT(facts.size(), 400);

    std::string code = R"(#include <cstddef>
        #include <kiln/format/tables.hpp>
        #include <kiln/records.h>
        template <class C, class Cpp>
        constexpr bool is_alike = sizeof(C) == sizeof(Cpp) && std::is_same_v<C, float> == std::is_same_v<Cpp, float>;)";
    for (const std::string& fact : facts) code += fmt::format("\nstatic_assert({});", fact);
    write("facts.cpp", code);
    EXPECT_TRUE(compiles("facts.cpp"));
}

}  // namespace
}  // namespace kiln::test
