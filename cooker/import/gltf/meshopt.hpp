// Buffer views under EXT_meshopt_compression and KHR_meshopt_compression.
#pragma once

#include "cooker/import/gltf/json.hpp"

namespace kiln::cooker::gltf {

/// Whichever of the two extensions `owner` has.
Json meshopt_extension(const Json& owner);

/// `packed` is a view's extension, and `source` the bytes that it names.
Bytes decode_meshopt(const Json& packed, ByteSpan source, std::size_t count, std::size_t stride);

/// Version 1 of the codec for attributes, which meshoptimizer has only from 0.23. `stride` is a multiple of 4 up to
/// 256, and `out` holds whole elements. False if the stream is not valid.
bool decode_attributes_v1(ByteSpan source, std::size_t stride, std::span<std::byte> out);

}  // namespace kiln::cooker::gltf
