// Images that are put together from others.
#pragma once

#include "cooker/texture/read/read.hpp"

namespace kiln::cooker {

using AnyPixels = std::variant<Pixels<Rgba8>, Pixels<glm::vec4>>;
using AnyLayers = std::variant<Layers<Rgba8>, Layers<glm::vec4>>;

/// A chequerboard that is easy to spot for colour, and for other roles a value that changes nothing.
Pixels<Rgba8> placeholder(TextureRole role);

/// The first level of the first layer, in a format that can be decoded to bytes.
Pixels<Rgba8> first_surface(const ContainerTexture& container);

/// The first level of the first layer of an image, whatever its file.
AnyPixels read_pixels(const Image& image, TextureRole role, bool is_layer = false);

/// For any composition but a file, a cube or an array. The result has the size of the largest part.
Pixels<Rgba8> compose(const Image& image);

/// The first level of each part of a cube or an array. Throws unless they are of one size and kind.
AnyLayers read_layers(const Image& whole, TextureRole role);

}  // namespace kiln::cooker
