#pragma once

#include "cooker/base/bytes.hpp"

namespace kiln::cooker {

/// The stream, in parts whose statistics differ. Empty unless each meshlet lists its vertices in the order of their
/// first use, and has zeros wherever it has room to spare.
std::vector<Bytes> encode_meshlets(ByteSpan meshlets);

}  // namespace kiln::cooker
