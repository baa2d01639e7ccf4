#include "cooker/base/bytes.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace kiln::cooker {

Hash hash_bytes(ByteSpan bytes) {
    const XXH128_hash_t hash = XXH3_128bits(bytes.data(), bytes.size());
    return {hash.low64, hash.high64};
}

Hash hash_parts(const std::function<ByteSpan()>& next) {
    XXH3_state_t state{};
    XXH3_128bits_reset(&state);
    for (ByteSpan part = next(); !part.empty(); part = next()) XXH3_128bits_update(&state, part.data(), part.size());
    const XXH128_hash_t hash = XXH3_128bits_digest(&state);
    return {hash.low64, hash.high64};
}

}  // namespace kiln::cooker
