#pragma once

#include "cooker/base/bytes.hpp"
#include "formats/blocks_rans/chunk.hpp"

namespace kiln::blocks_rans {

/// A chunk in the codec `blocks_rans`. `parent` has the bytes of the chunk that the header refers to. Empty for blocks
/// that the codec cannot give back exactly, such as those of BC7's reserved mode.
cooker::Bytes encode(const Header& header, cooker::ByteSpan blocks, cooker::ByteSpan parent);

}  // namespace kiln::blocks_rans
