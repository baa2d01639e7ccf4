// What stb overlooks in a TGA file, mended before and after it reads one.
#pragma once

#include "cooker/texture/orient.hpp"
#include "cooker/texture/read/readers.hpp"

namespace kiln::cooker {

struct TgaHeader {
    static constexpr std::size_t size = 18;

    /// TGA alone has no signature: its second byte says whether it has a palette.
    static bool starts(std::string_view file) { return file.size() >= size && (file[1] == 0 || file[1] == 1); }

    std::string_view bytes;

    [[nodiscard]] std::size_t number(std::size_t at, std::size_t count = 1) const {
        return unsigned_from(bytes.substr(at, count), false);
    }
    [[nodiscard]] bool has_palette() const { return number(1) == 1; }
    [[nodiscard]] bool uses_palette() const { return number(2) % 8 == 1; }
    [[nodiscard]] std::size_t first_entry() const { return number(3, 2); }
    [[nodiscard]] std::size_t entry_count() const { return number(5, 2); }
    [[nodiscard]] std::size_t entry_size() const { return (number(7) + 7) / 8; }
    [[nodiscard]] std::size_t palette_offset() const { return size + number(0); }
    [[nodiscard]] bool declares_alpha() const { return (number(17) & 0x0F) != 0; }
    [[nodiscard]] bool has_alpha_bit() const { return number(2) % 8 == 2 && number(16) == 16 && declares_alpha(); }
    [[nodiscard]] bool is_right_to_left() const { return (number(17) & 0x10) != 0; }
};

/// The same file with no palette if it uses none, or else with one that starts at index 0. Empty if it is so already.
inline Bytes with_plain_palette(const ImageFile& file, const TgaHeader& header) {
    if (!header.has_palette() || (header.uses_palette() && header.first_entry() == 0)) return {};
    const ByteSpan palette = file.part(header.palette_offset(), header.entry_count() * header.entry_size());
    Bytes bytes = to_bytes(file.bytes.first(header.palette_offset()));
    const std::size_t count = header.uses_palette() ? header.first_entry() + header.entry_count() : 0;
    file.require(count <= UINT16_MAX, "is damaged: its palette is too long");
    bytes[1] = static_cast<std::byte>(header.uses_palette());
    store(&bytes[3], std::array<std::uint16_t, 2>{0, static_cast<std::uint16_t>(count)});
    if (header.uses_palette()) append(bytes, Bytes(header.first_entry() * header.entry_size()));
    append(bytes, file.bytes.subspan(header.palette_offset() + (header.uses_palette() ? 0 : palette.size())));
    return bytes;
}

/// The same file of true colours, claiming to be grey.
inline Bytes with_grey_type(ByteSpan file) {
    Bytes bytes = to_bytes(file);
    bytes[2] |= std::byte{1};
    return bytes;
}

template <class Texel>
void finish_tga(Pixels<Texel>& pixels, const TgaHeader& header) {
    if (header.is_right_to_left()) flip_horizontally(pixels);
    // Many writers fail to declare their alpha, so only one that is all zeros is taken for padding.
    if (header.declares_alpha() || std::ranges::any_of(pixels.texels, [](Texel texel) { return texel.a != 0; })) return;
    for (Texel& texel : pixels.texels) texel.a = std::numeric_limits<typename Texel::value_type>::max();
}

}  // namespace kiln::cooker
