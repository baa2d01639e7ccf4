// Encoding one layer of one level, on all threads.
#pragma once

#include <kiln/format/scene.hpp>

#include "cooker/texture/kernels.hpp"

namespace kiln::cooker {

struct SurfaceEncoding {
    std::uint32_t format;
    TextureRole role = TextureRole::color;
    float rdo = 0;
    const Kernels* kernels = &best_kernels();
    RdoTarget rdo_target = RdoTarget::zstd;
};

/// Called from any thread with a number of texels that have just been encoded.
using TexelsDone = std::function<void(std::size_t)>;

/// To R8, RG8, RGBA8, BC1, BC3, BC4, BC5, BC7 or ASTC.
void encode_surface(const Pixels<Rgba8>& pixels, const SurfaceEncoding& encoding, std::byte* out,
                    const TexelsDone& done);

/// To R16, half floats, shared exponents or unsigned BC6H. The values must lie in the range of half floats.
void encode_surface(const Pixels<glm::vec4>& pixels, const SurfaceEncoding& encoding, std::byte* out,
                    const TexelsDone& done);

/// ASTC is best at grey with alpha, so it keeps one or two channels as those. This swizzle puts them back.
Swizzle astc_swizzle(TextureRole role);

void encode_astc(const Pixels<Rgba8>& pixels, const SurfaceEncoding& encoding, std::byte* out, const TexelsDone& done);

}  // namespace kiln::cooker
