#pragma once

#include <span>

namespace kiln::legacy {

/// False if the stream contradicts the size of `meshlets`. Vertex numbers in the mesh are not checked.
bool decode_meshlets(std::span<const std::byte> stream, std::span<std::byte> meshlets);

}  // namespace kiln::legacy
