#pragma once

#include "cooker/pack/blob_group.hpp"

namespace kiln::cooker {

/// The last stage of an asset. Each raw group becomes chunks, or small streams if it is to share a chunk.
void compress_groups(std::span<BlobGroup> groups, Compression compression);

/// Of a raw group, whatever its size.
EncodedChunks encode_chunks(const BlobGroup& group, Compression compression);

}  // namespace kiln::cooker
