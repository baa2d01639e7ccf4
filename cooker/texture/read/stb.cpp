// TGA, BMP, Radiance HDR and the rarer kinds of PNG and JPEG.
#include <stb_image.h>

#include <climits>

#include "cooker/texture/read/tga.hpp"

namespace kiln::cooker {
namespace {

/// stb makes up what a file lacks and reports success, so its input notices when it asks for more than there is.
struct Input {
    ByteSpan rest;
    const char* buffer = nullptr;  ///< stb's own, which it fills first. Only there does it ask for more than it needs.
    std::uint64_t bytes_made_up = 0;

    int read(char* to, std::size_t size) {
        if (buffer == nullptr) buffer = to;
        const std::size_t count = std::min(size, rest.size());
        std::ranges::copy(as_text(rest.first(count)), to);
        rest = rest.subspan(count);
        if (count == size || (to == buffer && count != 0)) return static_cast<int>(count);
        // Zeros alone would keep the HDR reader going for ever, and no zeros the GIF reader.
        to[count] = ++bytes_made_up % 2 == 0 ? '\0' : '\x81';
        return static_cast<int>(count + 1);
    }
};

constexpr stbi_io_callbacks callbacks = {
    [](void* input, char* to, int size) { return size <= 0 ? 0 : static_cast<Input*>(input)->read(to, size); },
    [](void* input, int count) {
        ByteSpan& rest = static_cast<Input*>(input)->rest;
        rest = rest.subspan(std::min<std::size_t>(std::max(count, 0), rest.size()));
    },
    [](void* input) { return static_cast<int>(static_cast<Input*>(input)->rest.empty()); },
};

int size_of(ByteSpan file) {
    return static_cast<int>(std::min<std::size_t>(file.size(), INT_MAX));
}

/// The best is a BMP with one bit a texel, or a TGA or HDR with long runs.
std::uint64_t max_expansion_of(std::string_view file) {
    constexpr Names<3> compact_kinds = {"\x89P", "\xFF\xD8", "GI"};
    return contains(compact_kinds, file.substr(0, 2)) ? max_texels_per_png_byte : 64;
}

/// Where a JPEG uses a Huffman table that it never defines, stb reads memory that was never set. So the file first
/// defines all eight as having no codes, which makes that an error.
Bytes with_empty_huffman_tables(ByteSpan after_start) {
    constexpr std::size_t code_lengths = 16;
    Bytes bytes = to_bytes(std::to_array<std::uint8_t>({0xFF, 0xD8, 0xFF, 0xC4, 0, 2 + 8 * (1 + code_lengths)}));
    for (const int kind_and_slot : {0x00, 0x01, 0x02, 0x03, 0x10, 0x11, 0x12, 0x13}) {
        bytes.push_back(static_cast<std::byte>(kind_and_slot));
        bytes.resize(bytes.size() + code_lengths);
    }
    append(bytes, after_start);
    return bytes;
}

/// stb drops the alpha bit of a TGA of sixteen bits, but shows it if the file claims to be grey with alpha. Where that
/// bit is never set, it is only padding.
template <class Texel>
void restore_alpha_bit(Pixels<Texel>& pixels, ByteSpan tga) {
    const Bytes as_grey = with_grey_type(tga);
    int ignored = 0;
    const std::unique_ptr<stbi_uc, decltype(&stbi_image_free)> data(
        stbi_load_from_memory(as_uchars(as_grey), size_of(as_grey), &ignored, &ignored, &ignored, 2), &stbi_image_free);
    if (data == nullptr) throw std::bad_alloc();
    const std::span halves(reinterpret_cast<const glm::u8vec2*>(data.get()), pixels.texels.size());
    const auto is_visible = [](glm::u8vec2 texel) { return texel.y >= 0x80; };
    if (std::ranges::none_of(halves, is_visible)) return;
    for (std::size_t at = 0; at < halves.size(); ++at) {
        if (!is_visible(halves[at])) pixels.texels[at].a = 0;
    }
}

template <class Texel, class Decode>
Pixels<Texel> decode_with(Decode decode, const ImageFile& file) {
    int width = 0;
    int height = 0;
    int channels = 0;
    const std::string_view text = as_text(file.bytes);
    const bool is_tga = TgaHeader::starts(text);
    const Bytes plain_tga = is_tga ? with_plain_palette(file, {text}) : Bytes();
    const ByteSpan bytes = plain_tga.empty() ? file.bytes : ByteSpan(plain_tga);
    file.require(stbi_info_from_memory(as_uchars(bytes), size_of(bytes), &width, &height, &channels) != 0,
                 "is damaged, or is not PNG, JPEG, TGA, BMP, HDR, WebP, TIFF, OpenEXR, KTX2 or DDS");
    // A BMP whose rows start at the top has a negative height.
    file.check_size(std::abs(std::int64_t{width}), std::abs(std::int64_t{height}), max_expansion_of(text),
                    std::is_same_v<Texel, glm::vec4> ? DynamicRange::high : DynamicRange::low);

    // Any number of fill bytes may come before a JPEG's first marker.
    const std::size_t marker = text.find_first_not_of('\xFF');
    const bool is_jpeg = marker != 0 && marker != std::string_view::npos && text[marker] == '\xD8';
    const Bytes guarded = is_jpeg ? with_empty_huffman_tables(file.bytes.subspan(marker + 1)) : Bytes();
    Input input{is_jpeg ? ByteSpan(guarded) : bytes};
    const std::unique_ptr<void, decltype(&stbi_image_free)> data(
        decode(&callbacks, &input, &width, &height, &channels, 4), &stbi_image_free);
    // The chunks of a PNG have been checked, and only the checksum of the last may be missing.
    file.require(input.bytes_made_up == 0 || text.starts_with("\x89PNG"), "is cut short");
    if (data == nullptr) {
        const std::string_view reason = stbi_failure_reason() != nullptr ? stbi_failure_reason() : "bad data";
        if (reason == "outofmem") throw std::bad_alloc();
        file.refuse(fmt::format("is damaged, or of a kind that kiln does not read: {}", reason));
    }
    Pixels<Texel> pixels(static_cast<std::uint32_t>(width), static_cast<std::uint32_t>(height));
    std::copy_n(static_cast<const Texel*>(data.get()), pixels.texels.size(), pixels.texels.begin());
    if (is_tga && TgaHeader{text}.has_alpha_bit()) restore_alpha_bit(pixels, bytes);
    if (is_tga) finish_tga(pixels, {text});
    return pixels;
}

}  // namespace

bool is_known_to_stb(ByteSpan file) {
    int ignored = 0;
    return stbi_info_from_memory(as_uchars(file), size_of(file), &ignored, &ignored, &ignored) != 0;
}

ImageContents read_with_stb(const ImageFile& file, TextureRole role) {
    if (stbi_is_hdr_from_memory(as_uchars(file.bytes), size_of(file.bytes)) != 0)
        return decode_with<glm::vec4>(stbi_loadf_from_callbacks, file);
    const bool is_fine_lut =
        role == TextureRole::lut && stbi_is_16_bit_from_memory(as_uchars(file.bytes), size_of(file.bytes)) != 0;
    if (role != TextureRole::height && !is_fine_lut) return decode_with<Rgba8>(stbi_load_from_callbacks, file);
    return each_texel(decode_with<glm::u16vec4>(stbi_load_16_from_callbacks, file),
                      [](glm::u16vec4 texel) { return glm::vec4(texel) / 65535.0F; });
}

}  // namespace kiln::cooker
