#include "cooker/shader/stages.hpp"

namespace kiln::cooker {
namespace {

template <class Value>
const Stage* stage_with(Value Stage::*member, Value value) {
    const auto found = std::ranges::find(stages, value, member);
    return found == stages.end() ? nullptr : &*found;
}

bool is_container_extension(std::string_view extension) {
    return extension == ".glsl" || extension == ".spv";
}

/// Keeps the line ends.
std::string without_comments(std::string_view source) {
    std::string text(source);
    for (std::size_t at = text.find('/'); at != std::string::npos; at = text.find('/', at + 1)) {
        const std::string_view start = std::string_view(text).substr(at, 2);
        if (start != "//" && start != "/*") continue;
        const std::size_t end = start == "//" ? std::min(text.find('\n', at), text.size())
                                              : std::min(text.find("*/", at + 2), text.size() - 2) + 2;
        for (char& letter : std::span(text).subspan(at, end - at)) letter = letter == '\n' ? letter : ' ';
    }
    return text;
}

}  // namespace

const Stage* stage_with_bit(std::uint32_t bit) {
    return stage_with(&Stage::bit, bit);
}

const Stage* stage_from_name(const fs::path& path) {
    const std::string extension = extension_of(is_container_extension(extension_of(path)) ? path.stem() : path);
    return stage_with<std::string_view>(&Stage::extension, extension);
}

const Stage* stage_from_pragma(std::string_view source, const fs::path& path) {
    constexpr std::string_view start = "shader_stage(";
    for (const auto& [text, line] : find_pragmas(source)) {
        if (!text.starts_with(start)) continue;
        const std::string name = text.substr(start.size(), text.find(')') - start.size());
        std::vector<std::string_view> names;
        for (const Stage& stage : stages) {
            if (name == stage.name || name == stage.extension.substr(1)) return &stage;
            names.push_back(stage.name);
        }
        fail({path, line}, "'{}' is not a shader stage; the stages are {}", excerpt(name), join(names));
    }
    return nullptr;
}

bool has_conditional_stage_pragma(std::string_view source) {
    std::string code = without_comments(source);
    std::erase_if(code, is_space);
    const std::size_t pragma = code.find("#pragmashader_stage(");
    return pragma != std::string::npos && code.find("#if") < pragma;
}

bool is_shader_file(const fs::path& path) {
    return is_container_extension(extension_of(path)) || stage_from_name(path) != nullptr;
}

std::string program_stem(std::string_view name) {
    fs::path path = path_from_utf8(name);
    if (is_container_extension(extension_of(path))) path.replace_extension();
    if (stage_from_name(path) != nullptr) path.replace_extension();
    return to_utf8(path);
}

std::vector<Pragma> find_pragmas(std::string_view source) {
    std::vector<Pragma> pragmas;
    if (source.find("pragma") == std::string_view::npos) return pragmas;
    const std::string code = without_comments(source);
    std::uint32_t number = 0;
    for (const std::string_view line : split(code, '\n')) {
        ++number;
        std::string text(line);
        std::erase_if(text, is_space);
        if (text.starts_with("#pragma")) pragmas.push_back({text.substr(7), number});
    }
    return pragmas;
}

std::string glsl_name(ValueType type) {
    constexpr Names<14> scalars = {"float", "float16_t", "double",  "int8_t",   "uint8_t", "int16_t",   "uint16_t",
                                   "int",   "uint",      "int64_t", "uint64_t", "bool",    "reference", "struct"};
    constexpr Names<14> prefixes = {"", "f16", "d", "i8", "u8", "i16", "u16", "i", "u", "i64", "u64", "b", "", ""};
    const std::string_view prefix = name_in(prefixes, type.scalar);
    const std::string element = type.columns > 1 ? fmt::format("{}mat{}x{}", prefix, type.columns, type.rows)
                                : type.rows > 1  ? fmt::format("{}vec{}", prefix, type.rows)
                                                 : std::string(name_in(scalars, type.scalar));
    return type.array_size == 0 ? element : fmt::format("{}[{}]", element, type.array_size);
}

}  // namespace kiln::cooker
