// Images for the tests of textures, and an independent way to compare them.
#pragma once

#include <functional>

#include "cooker/texture/pixels.hpp"

namespace kiln::test {

using namespace cooker;

template <class Paint>
auto paint(std::uint32_t width, std::uint32_t height, Paint texel_at) {
    Pixels<decltype(texel_at(0U, 0U))> pixels(width, height);
    for (std::uint32_t at = 0; at < width * height; ++at) pixels.texels[at] = texel_at(at % width, at / width);
    return pixels;
}

/// Waves, a disc with a hard edge, a little seeded noise, and a plain corner.
Pixels<Rgba8> scenery(std::uint32_t width, std::uint32_t height, bool has_alpha = false);

/// A sky that darkens upward over dark ground, with a sun of 30,000 and its glow.
Pixels<glm::vec4> sunset(std::uint32_t width, std::uint32_t height);

/// Over the first `channels` channels.
double psnr_between(const Pixels<Rgba8>& a, const Pixels<Rgba8>& b, int channels);

/// With stb, whatever the cooker would use.
Pixels<Rgba8> read_picture(std::string_view file);

std::string as_png(const Pixels<Rgba8>& pixels);
std::string as_ktx2(const Pixels<glm::vec4>& pixels);

}  // namespace kiln::test
