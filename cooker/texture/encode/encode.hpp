// Choosing a GPU format for an image, and encoding it so.
#pragma once

#include "cooker/texture/texture.hpp"

namespace kiln::cooker {

/// All layers have the same levels.
Texture encode_texture(const Layers<Rgba8>& layers, const TextureOptions& options, const EncodingProgress& progress);
Texture encode_texture(const Layers<glm::vec4>& layers, const TextureOptions& options,
                       const EncodingProgress& progress);

}  // namespace kiln::cooker
