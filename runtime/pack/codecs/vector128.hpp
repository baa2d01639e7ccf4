// Vectors of sixteen bytes. Every x86-64 or ARM64 CPU has them, so nothing is chosen at run time.
#pragma once

#include "formats/compiler.hpp"

#ifdef KILN_HAS_VECTORS
#include <cstdint>
#include <cstring>

namespace kiln {

using U8x16 KILN_VECTOR = std::uint8_t;
using U16x8 KILN_VECTOR = std::uint16_t;
using U32x4 KILN_VECTOR = std::uint32_t;
using U64x2 KILN_VECTOR = std::uint64_t;

inline U16x8 load_vector(const void* from) {
    U16x8 vector;
    std::memcpy(&vector, from, sizeof vector);
    return vector;
}

// Each takes turns between the elements of the lower halves of `a` and `b`, or of the upper halves.
// clang-format off
inline U16x8 interleave_lower(U16x8 a, U16x8 b) { return KILN_PICK(a, b, 0, 8, 1, 9, 2, 10, 3, 11); }
inline U16x8 interleave_upper(U16x8 a, U16x8 b) { return KILN_PICK(a, b, 4, 12, 5, 13, 6, 14, 7, 15); }
inline U32x4 interleave_lower(U32x4 a, U32x4 b) { return KILN_PICK(a, b, 0, 4, 1, 5); }
inline U32x4 interleave_upper(U32x4 a, U32x4 b) { return KILN_PICK(a, b, 2, 6, 3, 7); }
// clang-format on

/// Moves the elements up by `Count` places, and lets in zeros.
template <int Count>
U16x8 slide_up(U16x8 a) {
    constexpr int first = 8 - Count;
    return KILN_PICK(U16x8(), a, first, first + 1, first + 2, first + 3, first + 4, first + 5, first + 6, first + 7);
}

inline U16x8 add_bytes(U16x8 a, U16x8 b) {
    return U16x8(U8x16(a) + U8x16(b));
}

}  // namespace kiln
#endif
