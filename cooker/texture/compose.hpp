// Images that are put together from others.
#pragma once

#include "cooker/texture/read/read.hpp"

namespace kiln::cooker {

/// A chequerboard that is easy to spot for colour, and for other roles a value that changes nothing.
Pixels<Rgba8> placeholder(TextureRole role);

/// The first level of the first layer, in a format that can be decoded to bytes.
Pixels<Rgba8> first_surface(const ContainerTexture& container);

/// For any composition but a file or a cube. The result has the size of the largest part.
Pixels<Rgba8> compose(const Image& image);

/// The first level of each face. Throws unless they are squares of one size and kind.
std::variant<Layers<Rgba8>, Layers<glm::vec4>> read_faces(const Image& cube, TextureRole role);

}  // namespace kiln::cooker
