#include "cooker/base/bytes.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace kiln::cooker {

Hash hash_bytes(ByteSpan bytes) {
    const XXH128_hash_t hash = XXH3_128bits(bytes.data(), bytes.size());
    return {hash.low64, hash.high64};
}

}  // namespace kiln::cooker
