// From the bytes of a GPU format to plain texels. This folder needs nothing else of the cooker, so that the viewer can
// link it alone.
#pragma once

#include <kiln/format/scene.hpp>

#include "cooker/texture/pixels.hpp"

namespace kiln::cooker {

/// One layer or slice of one level, or some whole rows of its blocks.
struct Surface {
    std::uint32_t format;
    std::uint32_t width;
    std::uint32_t height;
    ByteSpan bytes;
};

Surface surface_of(const TextureRecord& shape, ByteSpan data, std::uint32_t level = 0, std::uint32_t layer = 0);

/// Every format that a pack may hold, except ETC2, EAC and HDR ASTC.
bool can_decode(std::uint32_t format);

/// What eight bits cannot hold: half floats, floats, shared exponents, BC6H and R16.
bool is_high_range(std::uint32_t format);

/// For a format that is not high-range. Missing channels are as Vulkan fills them in, and sRGB stays encoded.
Pixels<Rgba8> decode_to_bytes(const Surface& surface);

/// For a high-range format.
Pixels<glm::vec4> decode_to_floats(const Surface& surface);

/// As a shader sees the surface of a texture: with its swizzle, and for a normal map with the Z that it derives.
Pixels<Rgba8> sample_bytes(const TextureRecord& shape, const Surface& surface);
Pixels<glm::vec4> sample_floats(const TextureRecord& shape, const Surface& surface);

/// Rearranges channels as a view with this swizzle would. `one` is the value of a full channel.
template <class Texel>
void apply_swizzle(Pixels<Texel>& pixels, const Swizzle& swizzle, typename Texel::value_type one) {
    if (swizzle == Swizzle()) return;
    for (Texel& texel : pixels.texels) {
        const Texel old = texel;
        for (int channel = 0; channel < 4; ++channel) {
            const std::array<typename Texel::value_type, 7> sources = {old[channel], 0,     one,  old.r,
                                                                       old.g,        old.b, old.a};
            texel[channel] = sources[static_cast<std::size_t>(swizzle[channel])];
        }
    }
}

}  // namespace kiln::cooker
