// Choosing a GPU format for an image, and encoding it so.
#pragma once

#include "cooker/texture/texture.hpp"

namespace kiln::cooker {

/// All layers have the same levels.
Texture encode_texture(const Layers<Rgba8>& layers, const TextureOptions& options, const EncodingProgress& progress);
Texture encode_texture(const Layers<glm::vec4>& layers, const TextureOptions& options,
                       const EncodingProgress& progress);

/// For opaque values that are not negative: BC6H for desktops, shared exponents for phones, or half floats.
Texture encode_light(const Layers<glm::vec4>& layers, TextureMode mode);

}  // namespace kiln::cooker
