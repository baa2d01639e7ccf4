// XXH3, in its AVX2 form where the CPU has that.
#include "runtime/pack/checksum.hpp"

#include "formats/compiler.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace kiln {

std::uint64_t checksum(const void* data, std::size_t size, std::uint64_t seed) {
#ifdef KILN_HAS_AVX2_SOURCES
    if (size > longest_short_input && cpu_reaches(X86Level::avx2)) return checksum_avx2(data, size, seed);
#endif
    return XXH3_64bits_withSeed(data, size, seed);
}

}  // namespace kiln
