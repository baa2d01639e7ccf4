// Images as plain arrays, and the file formats that hold them so.
#pragma once

#include <glm/gtc/type_precision.hpp>

#include "cooker/base/bytes.hpp"
#include "cooker/base/diagnostics.hpp"

namespace kiln::cooker {

using Rgba8 = glm::u8vec4;

inline constexpr std::uint32_t max_image_size = 16384;

/// Rows from the top.
template <class Texel>
struct Pixels {
    Pixels(std::uint32_t across, std::uint32_t down, Texel fill = Texel(0))
        : width(across), height(down), texels(std::size_t{across} * down, fill) {}

    std::uint32_t width;
    std::uint32_t height;
    std::vector<Texel> texels;

    Texel& at(std::size_t x, std::size_t y) { return texels[y * width + x]; }
    [[nodiscard]] const Texel& at(std::size_t x, std::size_t y) const { return texels[y * width + x]; }
};

bool is_hdr_image(ByteSpan file);

/// PNG, JPEG, TGA or BMP. Errors are given at `where`, about the image called `name`.
Pixels<Rgba8> decode_image(ByteSpan file, std::string_view name, const Location& where);

/// Radiance HDR, in linear light.
Pixels<glm::vec4> decode_hdr_image(ByteSpan file, std::string_view name, const Location& where);

Bytes encode_png(const Pixels<Rgba8>& pixels);

}  // namespace kiln::cooker
