#include "cooker/import/assimp/file_system.hpp"

#include <assimp/MemoryIOWrapper.h>

#include "cooker/base/strings.hpp"
#include "cooker/files/text_decoder.hpp"

namespace kiln::cooker {

namespace {

/// assimp repeats the last line of a text PLY that is cut short, and takes a first data byte of 0x0A in a binary one
/// for part of the header's line end.
SharedBytes prepare_ply(const SourceFile& file) {
    constexpr std::string_view header_end = "end_header\n";
    std::string_view text = as_text(file.bytes.span);
    if (text.substr(0, 64).find("format binary") != std::string_view::npos) {
        const std::size_t at = text.find("end_header");
        if (at == std::string_view::npos || !text.substr(at).starts_with(header_end)) return file.bytes;
        return SharedBytes::take(std::string(text).insert(at + header_end.size() - 1, 1, '\r'));
    }
    SharedBytes decoded = decode_text(file.bytes);
    std::int64_t missing = 0;
    bool is_in_header = true;
    for (std::string_view line : split(as_text(decoded.span), '\n')) {
        const std::string_view keyword = take_word(line);
        if (is_in_header && keyword == "element" && !take_word(line).empty())
            missing += parse_unsigned(take_word(line)).value_or(0);
        if (!is_in_header && !keyword.empty()) --missing;
        is_in_header &= keyword != "end_header";
    }
    if (missing > 0)
        fail({file.path}, "the file is cut short: it lacks {} of the lines that its header promises", missing);
    return decoded;
}

}  // namespace

std::string AssimpFileSystem::main_name() const {
    return to_utf8(main_.path.filename());
}

void AssimpFileSystem::rethrow() const {
    if (failure_) std::rethrow_exception(failure_);
}

std::optional<SharedBytes> AssimpFileSystem::find(std::string_view name) const {
    try {
        if (name.starts_with("./")) name.remove_prefix(2);
        const std::optional<SourceFile> file = name == main_name() ? main_ : sources_.find(name, {main_.path});
        if (!file) return std::nullopt;
        if (extension_of(file->path) == ".ply") return kept_.emplace_back(prepare_ply(*file));
        const bool is_text = contains(Names<4>{".obj", ".mtl", ".gltf", ".dae"}, extension_of(file->path));
        return kept_.emplace_back(is_text ? decode_text(file->bytes) : file->bytes);
    } catch (...) {
        if (!failure_) failure_ = std::current_exception();
        return std::nullopt;
    }
}

Assimp::IOStream* AssimpFileSystem::Open(const char* name, const char* /*mode*/) {
    const std::optional<SharedBytes> bytes = find(name);
    return bytes ? new Assimp::MemoryIOStream(as_uchars(bytes->span), bytes->span.size()) : nullptr;
}

void AssimpFileSystem::Close(Assimp::IOStream* stream) {
    delete stream;
}

}  // namespace kiln::cooker
