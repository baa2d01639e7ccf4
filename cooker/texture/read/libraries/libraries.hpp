// The readers whose libraries are slow to load.
#pragma once

#include "cooker/texture/read/readers.hpp"

namespace kiln::cooker {

ContainerTexture read_basis(const ImageFile& file, TextureRole role);
Pixels<Rgba8> read_webp(const ImageFile& file);
ImageContents read_tiff(const ImageFile& file, TextureRole role);
Pixels<glm::vec4> read_exr(const ImageFile& file);

}  // namespace kiln::cooker
