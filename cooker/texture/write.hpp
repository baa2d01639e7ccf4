// Writing image files.
#pragma once

#include <kiln/format/scene.hpp>

#include "cooker/texture/pixels.hpp"

namespace kiln::cooker {

Bytes encode_png(const Pixels<Rgba8>& pixels);
Bytes write_ktx2(const TextureRecord& shape, ByteSpan data);

}  // namespace kiln::cooker
