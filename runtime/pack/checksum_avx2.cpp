// Built with AVX2 on. It must use no inline function that another file might share.
#include "runtime/pack/checksum.hpp"

#include "formats/compiler.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace kiln {

// Flattened, it loses the code for short inputs.
KILN_FLATTEN std::uint64_t checksum_avx2(const void* data, std::size_t size, std::uint64_t seed) {
    return size > longest_short_input ? XXH3_64bits_withSeed(data, size, seed) : checksum(data, size, seed);
}

}  // namespace kiln
