// The little that every use of libastcenc needs.
#pragma once

#include <astcenc.h>

#include <memory>

#include "cooker/texture/pixels.hpp"

namespace kiln::cooker {

/// Throws unless the call succeeded.
void check_astc(astcenc_error status);

/// The library's settings for an ASTC `VkFormat`.
astcenc_config astc_config(std::uint32_t format, float effort, unsigned flags);

/// For one thread. It holds some megabytes of tables, which take milliseconds to build.
using AstcContext = std::unique_ptr<astcenc_context, decltype(&astcenc_context_free)>;
AstcContext make_astc_context(const astcenc_config& config);

inline constexpr astcenc_swizzle astc_as_is = {ASTCENC_SWZ_R, ASTCENC_SWZ_G, ASTCENC_SWZ_B, ASTCENC_SWZ_A};

/// Fills `pixels` from whole rows of blocks.
void decode_astc(ByteSpan blocks, std::uint32_t format, Pixels<Rgba8>& pixels);

}  // namespace kiln::cooker
