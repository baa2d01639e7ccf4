#include "cooker/import/assimp/prepare.hpp"

#include "cooker/base/strings.hpp"
#include "cooker/files/text_decoder.hpp"
#include "cooker/import/ply/elements.hpp"

namespace kiln::cooker {
namespace {

SharedBytes prepare_ply(const SourceFile& source) {
    const ply::File file = ply::parse(source);
    if (!file.is_binary) return decode_text(source.bytes);
    // After a lone line feed, assimp takes a first data byte of 0x0A for part of the line end.
    return SharedBytes::take(std::string(as_text(file.header.span)).append("\r\n").append(as_text(file.body.span)));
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
