#include "cooker/import/assimp/prepare.hpp"

#include "cooker/base/strings.hpp"
#include "cooker/files/text_decoder.hpp"

namespace kiln::cooker {
namespace {

/// In bytes, as stored in a binary file.
struct PlyProperty {
    std::size_t length_size = 0;  ///< Zero: not a list.
    std::size_t value_size = 0;
};

struct PlyElement {
    std::string_view name;
    std::uint32_t count = 0;
    std::vector<PlyProperty> properties;
};

struct PlyHeader {
    std::vector<PlyElement> elements;
    std::size_t end = 0;  ///< Of the word `end_header`.
};

/// Zero for an unknown type.
std::size_t ply_size(std::string_view type) {
    if (contains(Names<4>{"char", "uchar", "int8", "uint8"}, type)) return 1;
    if (contains(Names<4>{"short", "ushort", "int16", "uint16"}, type)) return 2;
    if (contains(Names<6>{"int", "uint", "float", "int32", "uint32", "float32"}, type)) return 4;
    return type == "double" || type == "float64" ? 8 : 0;
}

PlyHeader read_ply_header(std::string_view text, const Location& where) {
    PlyHeader header;
    for (std::size_t at = 0, end = 0; at < text.size(); at = end + 1) {
        end = std::min(text.find_first_of("\r\n", at), text.size());
        std::string_view line = text.substr(at, end - at);
        const std::string_view keyword = take_word(line);
        if (keyword == "end_header") {
            header.end = end - line.size();
            return header;
        }
        const std::string_view word = take_word(line);
        if (keyword == "element") {
            header.elements.push_back({word, parse_unsigned(take_word(line)).value_or(0)});
        } else if (keyword == "property" && !header.elements.empty()) {
            header.elements.back().properties.push_back(
                word == "list" ? PlyProperty{ply_size(take_word(line)), ply_size(take_word(line))}
                               : PlyProperty{0, ply_size(word)});
        }
    }
    fail(where, "the file is cut short, or is not PLY: it has no 'end_header' line");
}

[[noreturn]] void fail_within(const Location& where, const PlyElement& element, std::uint32_t complete) {
    fail(where, "the file is cut short: it has {} of the {} '{}' elements that its header promises", complete,
         element.count, excerpt(to_valid_utf8(element.name)));
}

void check_binary_ply(const PlyHeader& header, std::string_view data, bool is_big_endian, const Location& where) {
    for (const PlyElement& element : header.elements) {
        for (std::uint32_t row = 0; row < element.count; ++row) {
            const std::size_t before = data.size();
            for (const auto [length_size, value_size] : element.properties) {
                if (length_size > 4) fail(where, "a list's length is not an integer");
                const std::uint64_t length =
                    length_size == 0 ? 1 : unsigned_from(data.substr(0, length_size), is_big_endian);
                if (length_size + length * value_size > data.size()) fail_within(where, element, row);
                data.remove_prefix(length_size + length * value_size);
            }
            if (data.size() == before) break;
        }
    }
}

void check_text_ply(const PlyHeader& header, std::string_view data, const Location& where) {
    for (const PlyElement& element : header.elements) {
        for (std::uint32_t row = 0; row < element.count && !element.properties.empty(); ++row) {
            while (!data.empty() && is_space(data.front())) data.remove_prefix(1);
            std::string_view line = data.substr(0, data.find('\n'));
            data.remove_prefix(line.size());
            if (line.empty()) fail_within(where, element, row);
            // Only a line without an end can be cut. Some exporters leave declared properties out of whole ones.
            if (!data.empty()) continue;
            for (const PlyProperty& property : element.properties) {
                std::string_view word = take_word(line);
                std::uint32_t wanted = property.length_size == 0 ? 0 : parse_unsigned(word).value_or(0);
                for (; wanted > 0 && !word.empty(); --wanted) word = take_word(line);
                if (word.empty()) fail_within(where, element, row);
            }
        }
    }
}

SharedBytes prepare_ply(const SourceFile& file) {
    const Location where{file.path};
    std::string_view text = as_text(file.bytes.span);
    const std::string_view start = text.substr(0, text.find("end_header"));
    const bool is_big_endian = start.find("binary_big_endian") != std::string_view::npos;
    if (!is_big_endian && start.find("binary_little_endian") == std::string_view::npos) {
        SharedBytes decoded = decode_text(file.bytes);
        text = as_text(decoded.span);
        const PlyHeader header = read_ply_header(text, where);
        check_text_ply(header, text.substr(header.end), where);
        return decoded;
    }
    const PlyHeader header = read_ply_header(text, where);
    std::string_view data = text.substr(std::min(text.find_first_of("\r\n", header.end), text.size()));
    data.remove_prefix(data.starts_with("\r\n") ? 2 : std::min<std::size_t>(data.size(), 1));
    check_binary_ply(header, data, is_big_endian, where);
    // After a lone line feed, assimp takes a first data byte of 0x0A for part of the line end.
    return SharedBytes::take(std::string(text.substr(0, header.end)).append("\r\n").append(data));
}

bool ends_last_solid(std::string_view text) {
    const std::size_t end = text.rfind("endsolid");
    if (end == std::string_view::npos) return false;
    const std::string_view after = text.substr(std::min(text.find('\n', end), text.size()));
    return !trim(after).starts_with("solid");
}

SharedBytes prepare_stl(const SourceFile& file, Warnings& warnings) {
    // A binary file may start with "solid" too, so its size decides. Some end in a few bytes of padding.
    constexpr std::size_t header_size = 84;
    constexpr std::size_t triangle_size = 50;
    const std::string_view bytes = as_text(file.bytes.span);
    const std::uint64_t size =
        header_size + (bytes.size() < header_size ? 0 : triangle_size * unsigned_from(bytes.substr(80, 4), false));
    if (size > header_size && size <= bytes.size() && bytes.size() - size < triangle_size)
        return file.bytes.part(0, size);

    SharedBytes decoded = decode_text(file.bytes);
    const std::string_view text = trim(as_text(decoded.span));
    if (!text.starts_with("solid") ||
        text.substr(0, header_size + triangle_size).find('\0') != std::string_view::npos) {
        if (size <= bytes.size()) return file.bytes;
        fail({file.path}, "the file is cut short, or is not STL: as a binary one it would have {} bytes, not {}", size,
             bytes.size());
    }
    if (!ends_last_solid(text)) {
        if (!text.ends_with("endfacet")) fail({file.path}, "the file is cut short: it ends before 'endsolid'");
        warnings.add({file.path}, "the file ends without 'endsolid', so it may be cut short");
    }
    return decoded;
}

void check_lwo(const SourceFile& file) {
    const std::string_view bytes = as_text(file.bytes.span);
    if (bytes.size() < 8 || !bytes.starts_with("FORM")) return;
    if (const std::uint64_t size = 8 + unsigned_from(bytes.substr(4, 4), true); size > bytes.size())
        fail({file.path}, "the file is cut short: its header promises {} bytes, and it has {}", size, bytes.size());
}

}  // namespace

SharedBytes prepare_for_assimp(const SourceFile& file, Warnings& warnings) {
    const std::string extension = extension_of(file.path);
    if (extension == ".ply") return prepare_ply(file);
    if (extension == ".stl") return prepare_stl(file, warnings);
    if (extension == ".lwo") check_lwo(file);
    return contains(Names<4>{".obj", ".mtl", ".gltf", ".dae"}, extension) ? decode_text(file.bytes) : file.bytes;
}

}  // namespace kiln::cooker
