#pragma once

#include "cooker/base/bytes.hpp"

namespace kiln::cooker {

/// One LZ4 block, after its size in 32 bits. Nothing for no bytes.
Bytes lz4_compress(ByteSpan bytes);

/// The same, with no matches, which decodes as one copy.
Bytes lz4_store(ByteSpan bytes);

}  // namespace kiln::cooker
