// The operations of plain_lanes.hpp on AVX2 vectors. Decoding is a long chain of steps, and a CPU overlaps the chains
// of the vectors.
#pragma once

#include <immintrin.h>

#include "formats/blocks_rans/chunk.hpp"
#include "formats/unaligned.hpp"

namespace kiln::blocks_rans {
inline namespace avx2 {

inline constexpr std::size_t vector_lanes = 16;
inline constexpr std::size_t vector_count = lane_count / vector_lanes;

struct Lanes {
    Lanes() = default;
    Lanes(int each) {
        for (__m256i& vector : vectors) vector = _mm256_set1_epi16(static_cast<std::int16_t>(each));
    }

    // GCC would copy a plain struct in halves of vectors, which stalls the next load of a whole one.
    Lanes(const Lanes& other) { *this = other; }
    Lanes& operator=(const Lanes& other) {
        KILN_UNROLL
        for (std::size_t at = 0; at < vector_count; ++at) vectors[at] = other.vectors[at];
        return *this;
    }

    __m256i vectors[vector_count];  // NOLINT(*-avoid-c-arrays): a template would drop the type's attributes.
};

template <class Operation>
KILN_INLINE Lanes each_vector(Operation operation, const auto&... from) {
    Lanes result;
    KILN_UNROLL
    for (std::size_t at = 0; at < vector_count; ++at) result.vectors[at] = operation(from.vectors[at]...);
    return result;
}

#define KILN_BINARY(name, instruction)                                                    \
    KILN_INLINE Lanes name(const Lanes& a, const Lanes& b) {                              \
        return each_vector([](__m256i x, __m256i y) { return instruction(x, y); }, a, b); \
    }
#define KILN_SHIFT(name, instruction)                                            \
    KILN_INLINE Lanes name(const Lanes& a, int count) {                          \
        return each_vector([=](__m256i x) { return instruction(x, count); }, a); \
    }
KILN_BINARY(operator+, _mm256_add_epi16)
KILN_BINARY(operator-, _mm256_sub_epi16)
KILN_BINARY(operator*, _mm256_mullo_epi16)
KILN_BINARY(operator&, _mm256_and_si256)
KILN_BINARY(operator|, _mm256_or_si256)
KILN_BINARY(operator^, _mm256_xor_si256)
KILN_BINARY(operator>, _mm256_cmpgt_epi16)
KILN_BINARY(equal, _mm256_cmpeq_epi16)
KILN_BINARY(min, _mm256_min_epi16)
KILN_BINARY(max, _mm256_max_epi16)
KILN_BINARY(unless, _mm256_andnot_si256)
KILN_BINARY(with_sign, _mm256_sign_epi16)
KILN_BINARY(multiply_high, _mm256_mulhi_epi16)
KILN_BINARY(multiply_high_unsigned, _mm256_mulhi_epu16)
KILN_SHIFT(operator<<, _mm256_slli_epi16)
KILN_SHIFT(operator>>, _mm256_srai_epi16)
KILN_SHIFT(shift_right_unsigned, _mm256_srli_epi16)
#undef KILN_BINARY
#undef KILN_SHIFT

KILN_INLINE Lanes abs(const Lanes& a) {
    return each_vector([](__m256i x) { return _mm256_abs_epi16(x); }, a);
}

KILN_INLINE bool any(const Lanes& mask) {
    __m256i all = _mm256_setzero_si256();
    for (const __m256i& vector : mask.vectors) all = _mm256_or_si256(all, vector);
    return _mm256_movemask_epi8(all) != 0;
}

inline Lanes quotient(const Lanes& a, int factor, const Lanes& b) {
    const auto divide = [=](__m256i twice_a, __m256i twice_b) {
        const auto widened = [](__m256i twice) { return _mm256_cvtepi32_ps(_mm256_srai_epi32(twice, 16)); };
        return _mm256_cvttps_epi32(_mm256_div_ps(
            _mm256_mul_ps(widened(twice_a), _mm256_set1_ps(static_cast<float>(factor))), widened(twice_b)));
    };
    return each_vector(
        [&](__m256i x, __m256i y) {
            return _mm256_packs_epi32(divide(_mm256_unpacklo_epi16(x, x), _mm256_unpacklo_epi16(y, y)),
                                      divide(_mm256_unpackhi_epi16(x, x), _mm256_unpackhi_epi16(y, y)));
        },
        a, b);
}

KILN_INLINE __m256i load_halves(const void* lower, const void* upper) {
    return _mm256_loadu2_m128i(static_cast<const __m128i*>(upper), static_cast<const __m128i*>(lower));
}

/// A shuffle gives zero for this.
inline constexpr int no_pick = 0x80;

KILN_INLINE Lanes look_up(const ByteTable& table, const Lanes& entries) {
    const __m256i twice = load_halves(&table, &table);
    return each_vector([&](__m256i picks) { return _mm256_shuffle_epi8(twice, picks); }, entries | no_pick << 8);
}

KILN_INLINE Lanes load_lanes(const std::int16_t* from) {
    Lanes lanes;
    KILN_UNROLL
    for (std::size_t at = 0; at < vector_count; ++at)
        lanes.vectors[at] = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(from) + at);
    return lanes;
}

inline void store_interleaved(const Lanes& a, const Lanes& b, std::int16_t* to) {
    for (std::size_t at = 0; at < vector_count; ++at, to += 2 * vector_lanes) {
        const __m256i low = _mm256_unpacklo_epi16(a.vectors[at], b.vectors[at]);
        const __m256i high = _mm256_unpackhi_epi16(a.vectors[at], b.vectors[at]);
        _mm256_storeu_si256(reinterpret_cast<__m256i*>(to), _mm256_permute2x128_si256(low, high, 0x20));
        _mm256_storeu_si256(reinterpret_cast<__m256i*>(to) + 1, _mm256_permute2x128_si256(low, high, 0x31));
    }
}

using SubBlocks = std::array<std::uint64_t, lane_count>;
using Words = std::array<Lanes, 4>;

/// Takes turns between the first two and the last two. Twice turns words into sub-blocks, and thrice turns those back.
KILN_INLINE Words interleaved(const Words& from) {
    const auto lower = [](__m256i x, __m256i y) { return _mm256_unpacklo_epi16(x, y); };
    const auto upper = [](__m256i x, __m256i y) { return _mm256_unpackhi_epi16(x, y); };
    return {each_vector(lower, from[0], from[2]), each_vector(upper, from[0], from[2]),
            each_vector(lower, from[1], from[3]), each_vector(upper, from[1], from[3])};
}

inline Words split_words(const SubBlocks& blocks) {
    Words words;
    for (std::size_t at = 0; at < words.size(); ++at) {
        for (std::size_t vector = 0; vector < vector_count; ++vector) {
            const std::uint64_t* const pair = &blocks[vector * vector_lanes + 2 * at];
            words[at].vectors[vector] = load_halves(pair, pair + vector_lanes / 2);
        }
    }
    return interleaved(interleaved(interleaved(words)));
}

inline SubBlocks join_words(const Words& planes) {
    SubBlocks blocks;
    const Words words = interleaved(interleaved(planes));
    for (std::size_t at = 0; at < words.size(); ++at) {
        for (std::size_t vector = 0; vector < vector_count; ++vector) {
            auto* const pair = reinterpret_cast<__m128i*>(&blocks[vector * vector_lanes + 2 * at]);
            _mm256_storeu2_m128i(pair + vector_lanes / 4, pair, words[at].vectors[vector]);
        }
    }
    return blocks;
}

/// For each mask of eight lanes, the shuffle that hands out words to them.
inline constexpr auto word_shuffles = [] {
    std::array<ByteTable, 256> shuffles{};
    for (std::size_t mask = 0; mask < shuffles.size(); ++mask) {
        for (std::size_t at = 0, next = 0; at < sizeof(ByteTable); ++at)
            shuffles[mask][at] = static_cast<std::uint8_t>((mask >> at / 2 & 1) != 0 ? next++ : no_pick);
    }
    return shuffles;
}();

KILN_INLINE Lanes take_words(const Lanes& mask, const std::byte*& stream) {
    return each_vector(
        [&](__m256i wanted) {
            const auto bits = static_cast<std::uint32_t>(_mm256_movemask_epi8(_mm256_packs_epi16(wanted, wanted)));
            const std::byte* const first = stream;
            stream += _mm_popcnt_u32(bits);
            return _mm256_shuffle_epi8(load_halves(first, first + _mm_popcnt_u32(bits & 0xFFFF)),
                                       load_halves(&word_shuffles[bits & 0xFF], &word_shuffles[bits >> 24]));
        },
        mask);
}

}  // namespace avx2
}  // namespace kiln::blocks_rans
