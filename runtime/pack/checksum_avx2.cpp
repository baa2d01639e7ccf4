// Built with AVX2 on. It must use no inline function that another file might share.
#include "runtime/pack/checksum.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace kiln {

std::uint64_t checksum_avx2(const void* data, std::size_t size, std::uint64_t seed) {
    return XXH3_64bits_withSeed(data, size, seed);
}

}  // namespace kiln
