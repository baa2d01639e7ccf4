#include "cooker/import/ply/elements.hpp"

#include "cooker/files/text_decoder.hpp"
#include "cooker/import/obj/statements.hpp"

namespace kiln::cooker::ply {
namespace {

Type type_named(std::string_view name, const Location& where) {
    constexpr Names<8> old_names = {"char", "uchar", "short", "ushort", "int", "uint", "float", "double"};
    constexpr Names<10> names = {"int8",   "uint8",   "int16",   "uint16", "int32",
                                 "uint32", "float32", "float64", "int64",  "uint64"};
    constexpr std::array<std::uint32_t, 10> sizes = {1, 1, 2, 2, 4, 4, 4, 8, 8, 8};
    const std::string lower = to_lower(name);
    const std::optional<std::size_t> at =
        enum_named<std::size_t>(contains(names, lower) ? std::span<const std::string_view>(names) : old_names, lower);
    if (!at) fail(where, "'{}' is not a type of PLY", excerpt(to_valid_utf8(name)));
    return {sizes[*at], *at % 2 == 0, names[*at].starts_with("float")};
}

Property read_property(std::string_view line, const Location& where) {
    Property property;
    std::string_view word = take_word(line);
    if (word == "list") {
        property.length_type = type_named(take_word(line), where);
        if (property.length_type.is_float) fail(where, "a list's length is not an integer");
        word = take_word(line);
    }
    property.type = type_named(word, where);
    property.name = to_lower(to_valid_utf8(take_word(line)));
    return property;
}

void read_declaration(const std::string& keyword, std::string_view line, const Location& where, File& file) {
    if (keyword == "element") {
        const std::string name = to_lower(to_valid_utf8(take_word(line)));
        const std::optional<std::uint32_t> count = parse_unsigned(take_word(line));
        if (!count || *count > 1U << 30) fail(where, "an element needs a count from 0 to 2^30");
        file.elements.push_back({name, *count});
    } else if (keyword == "property" && !file.elements.empty()) {
        file.elements.back().properties.push_back(read_property(line, where));
        if (file.elements.back().properties.size() > max_properties)
            fail(where, "an element has more than {} properties", max_properties);
    } else if (keyword == "comment" && to_lower(take_word(line)) == "texturefile") {
        file.textures.push_back(to_valid_utf8(trim(line)));
    } else if (keyword.starts_with("property") || keyword.starts_with("element")) {
        // Writers put all sorts of other lines here, but to skip one of these would misread the data.
        fail(where, "'{}' declares nothing; an element comes before its properties, with plain spaces",
             excerpt(keyword));
    }
}

/// Returns the number of its lines.
std::uint32_t read_header(const SharedBytes& bytes, const fs::path& path, File& file) {
    const std::string_view text = as_text(bytes.span);
    if (text.find("end_header") == std::string_view::npos || to_lower(trim(text).substr(0, 3)) != "ply")
        fail({path}, "the file is cut short, or is not PLY: it needs the lines 'ply' and 'end_header'");
    std::size_t at = 0;
    for (std::uint32_t number = 1; at < text.size(); ++number) {
        const std::size_t end = std::min(text.find_first_of("\r\n", at), text.size());
        std::string_view line = text.substr(at, end - at);
        // After a lone carriage return, a line feed may be the first byte of the data.
        const bool has_two =
            text.substr(end).starts_with("\r\n") && (!file.is_binary || at == 0 || text[at - 1] != '\r');
        at = std::min(end + (has_two ? 2 : 1), text.size());
        const std::string keyword = to_lower(take_word(line));
        if (keyword == "end_header") {
            file.header = bytes.part(0, end - line.size());
            file.body = bytes.part(at, text.size() - at);
            return number;
        }
        read_declaration(keyword, line, {path, number}, file);
    }
    fail({path}, "the file is cut short: it has no 'end_header' line");
}

class BinaryValues {
public:
    BinaryValues(std::string_view data, bool is_big_endian) : data_(data), is_big_endian_(is_big_endian) {}

    [[nodiscard]] std::size_t bytes_left() const { return data_.size(); }
    static bool start_row() { return true; }

    std::optional<double> next(Type type, bool /*is_optional*/) {
        if (data_.size() < type.size) return std::nullopt;
        const std::uint64_t bits = unsigned_from(data_.substr(0, type.size), is_big_endian_);
        data_.remove_prefix(type.size);
        if (type.is_float)
            return type.size == 8 ? std::bit_cast<double>(bits)
                                  : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
        const std::uint32_t spare = 64 - 8 * type.size;
        return type.is_signed ? static_cast<double>(static_cast<std::int64_t>(bits << spare) >> spare)
                              : static_cast<double>(bits);
    }

private:
    std::string_view data_;
    bool is_big_endian_;
};

class TextValues {
public:
    TextValues(std::string_view data, Location last_line) : data_(data), where_(std::move(last_line)) {}

    [[nodiscard]] std::size_t bytes_left() const { return data_.size(); }

    bool start_row() {
        for (line_ = {}; line_.empty() && !data_.empty(); ++where_.line) {
            const std::size_t end = data_.find('\n');
            line_ = trim(data_.substr(0, end));
            is_whole_ = end != std::string_view::npos;
            data_.remove_prefix(is_whole_ ? end + 1 : data_.size());
        }
        return !line_.empty();
    }

    /// Only a line without an end can be cut. Some exporters leave declared properties out of whole ones.
    std::optional<double> next(Type /*type*/, bool is_optional) {
        if (line_.empty() && !is_whole_) return std::nullopt;
        if (line_.empty() && is_optional) return 0;
        if (line_.empty()) fail(where_, "this line has fewer numbers than it needs");
        const std::optional<obj::Number> number = obj::take_number(line_);
        if (!number) fail(where_, "'{}' is not a number", excerpt(take_word(line_)));
        return number->value;
    }

private:
    std::string_view data_;
    std::string_view line_;
    bool is_whole_ = false;
    Location where_;
};

/// False if the data ends within it.
template <class Values>
bool read_value(Values& values, Property& property, bool is_optional) {
    const std::optional<double> length = property.is_list() ? values.next(property.length_type, is_optional) : 1;
    if (!length || !(*length >= 0 && *length <= 1U << 30)) return false;
    for (auto left = static_cast<std::uint32_t>(*length); left > 0; --left) {
        const std::optional<double> value = values.next(property.type, is_optional && !property.is_list());
        if (!value) return false;
        property.values.push_back(*value);
    }
    if (property.is_list()) property.ends.push_back(count_of(property.values));
    return true;
}

template <class Values>
void read_rows(Values values, const fs::path& path, std::span<Element> elements) {
    constexpr std::uint64_t max_values_per_byte = 8;
    for (Element& element : elements) {
        const auto refuse = [&](std::uint32_t complete) {
            fail({path}, "the file is cut short: it has {} of the {} '{}' elements that its header promises", complete,
                 element.count, excerpt(element.name));
        };
        const std::uint64_t max_count = values.bytes_left() * max_values_per_byte;
        for (std::uint32_t row = 0; row < element.count && !element.properties.empty(); ++row) {
            if (!values.start_row() || row * element.properties.size() > max_count) refuse(row);
            for (std::size_t at = 0; at < element.properties.size(); ++at) {
                const bool is_optional = at > (element.name == "vertex" ? 2 : 0);
                if (!read_value(values, element.properties[at], is_optional)) refuse(row);
            }
        }
    }
}

/// Empty for a header in UTF-16, which only text can have.
std::string_view format_of(std::string_view file) {
    for (std::string_view header = file.substr(0, file.find("end_header")); !header.empty();) {
        if (take_word(header) == "format") return take_word(header);
        header.remove_prefix(std::min(header.find_first_of("\r\n"), header.size()));
    }
    return {};
}

}  // namespace

File parse(const SourceFile& source) {
    const std::string_view format = format_of(as_text(source.bytes.span));
    const bool is_big_endian = format == "binary_big_endian";
    File file{.is_binary = is_big_endian || format == "binary_little_endian"};
    const std::uint32_t lines =
        read_header(file.is_binary ? source.bytes : decode_text(source.bytes), source.path, file);
    const std::string_view body = as_text(file.body.span);
    if (file.is_binary) {
        read_rows(BinaryValues(body, is_big_endian), source.path, file.elements);
    } else {
        read_rows(TextValues(body, {source.path, lines}), source.path, file.elements);
    }
    return file;
}

}  // namespace kiln::cooker::ply
