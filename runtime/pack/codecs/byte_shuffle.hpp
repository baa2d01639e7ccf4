// Picking bytes from a vector by a table, which makes decoders free of branches. Every ARM CPU of 64 bits can, but on
// x86 it takes SSSE3. So a function that does this is marked `KILN_SHUFFLES`, and is only called if `can_shuffle`.
#pragma once

#include "runtime/pack/codecs/vector128.hpp"

#if defined(KILN_HAS_VECTORS) && defined(KILN_HAS_SSE2)
#include <tmmintrin.h>
#define KILN_SHUFFLES KILN_WITH_SSSE3

namespace kiln {

inline bool can_shuffle() {
    return cpu_reaches(X86Level::ssse3);
}

/// A pick is below 16, or is `no_byte` for a zero.
KILN_SHUFFLES inline U16x8 shuffle_bytes(U16x8 from, U16x8 picks) {
    return U16x8(_mm_shuffle_epi8(__m128i(from), __m128i(picks)));
}

/// The upper halves of the products.
KILN_SHUFFLES inline U16x8 multiply_high(U16x8 a, U16x8 b) {
    return U16x8(_mm_mulhi_epu16(__m128i(a), __m128i(b)));
}

}  // namespace kiln

#elif defined(KILN_HAS_VECTORS) && defined(__aarch64__)
#include <arm_neon.h>
#define KILN_SHUFFLES

namespace kiln {

inline bool can_shuffle() {
    return true;
}

inline U16x8 shuffle_bytes(U16x8 from, U16x8 picks) {
    return U16x8(vqtbl1q_u8(uint8x16_t(from), uint8x16_t(picks)));
}

inline U16x8 multiply_high(U16x8 a, U16x8 b) {
    const uint32x4_t lower = vmull_u16(vget_low_u16(uint16x8_t(a)), vget_low_u16(uint16x8_t(b)));
    const uint32x4_t upper = vmull_high_u16(uint16x8_t(a), uint16x8_t(b));
    return U16x8(vuzp2q_u16(uint16x8_t(lower), uint16x8_t(upper)));
}

}  // namespace kiln
#endif

namespace kiln {

/// Tests compare the two.
enum class Instructions : bool { plain, best };

}  // namespace kiln
