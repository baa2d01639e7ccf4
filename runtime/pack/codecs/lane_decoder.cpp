// Decodes `lanes`. For each entry of the codebook, a table holds the shuffle and the multipliers that move eight
// residuals of those widths from their bytes into their lanes. A vertex is then two shuffles, two multiplies and the
// three terms of its predictor, with no branch. `decode_scalar` states the same plainly, and the fuzzer compares the
// two.
#include "runtime/pack/codecs/lane_decoder.hpp"

#include "formats/unaligned.hpp"

namespace kiln {
namespace {

constexpr std::uint16_t byte_bits = 8;
constexpr std::size_t lane_size = lane_width / byte_bits;

/// Of a number, or of each lane of a vector.
constexpr auto bytes_for_bits(auto bits) {
    return (bits + (byte_bits - 1)) / byte_bits;
}

/// Two choices share a byte, the first in its low bits.
LanePredictor predictor_of(const unsigned char* choices, std::size_t vertex) {
    constexpr std::size_t choice_bits = 4;
    return lane_predictors[(choices[vertex / 2] >> vertex % 2 * choice_bits) % lane_predictors.size()];
}

/// Entries that the codebook lacks have no bits.
CodebookEntry entry_of(std::span<const std::byte> codebook, std::size_t number) {
    return number < codebook.size() / sizeof(CodebookEntry)
               ? load<CodebookEntry>(&codebook[number * sizeof(CodebookEntry)])
               : CodebookEntry();
}

bool fits(const LaneColumn& column, std::size_t stride) {
    for (std::size_t at = 0; at < vector_size; ++at) {
        if (column.picks[at] == LaneColumn::no_byte) continue;
        if (column.picks[at] >= vector_size || column.offset + at >= stride) return false;
    }
    return column.offset < (stride <= vector_size ? 1 : stride);
}

#ifdef KILN_SHUFFLES
/// Vertices are decoded this many at a time, so that those which predict stay in the first cache.
constexpr std::size_t batch_size = 256;

/// For each predictor and each term of `a + b - c`: how many bytes before the vertex it is.
constexpr auto term_distances = [] {
    std::array<std::array<std::uint8_t, 4>, lane_predictors.size()> all{};
    for (std::size_t choice = 0; choice < all.size(); ++choice) {
        for (std::size_t term = 0; term < 3; ++term)
            all[choice][term] = static_cast<std::uint8_t>(lane_predictors[choice][term] * vector_size);
    }
    return all;
}();

/// Gives each four bits a byte of their own.
void split_nibbles(U16x8 both, std::byte* out) {
    const U16x8 of_lower_bytes = (both & 0x000F) | (both << 4 & 0x0F00);
    const U16x8 of_upper_bytes = (both >> 8 & 0x000F) | (both >> 4 & 0x0F00);
    store(out, interleave_lower(of_lower_bytes, of_upper_bytes));
    store(out + vector_size, interleave_upper(of_lower_bytes, of_upper_bytes));
}

/// Each lane takes the half of the entry that has its code, and multiplies that code up to its top bits.
KILN_SHUFFLES inline U16x8 codes_of(CodebookEntry entry) {
    constexpr U16x8 pick_half = {0x0100, 0x0100, 0x0100, 0x0100, 0x0302, 0x0302, 0x0302, 0x0302};
    constexpr U16x8 code_to_top = {1 << 12, 1 << 8, 1 << 4, 1, 1 << 12, 1 << 8, 1 << 4, 1};
    constexpr int below_top_code = lane_width - CodebookEntry::code_bits;
    return shuffle_bytes(U16x8(U32x4{entry.widths}), pick_half) * code_to_top >> below_top_code;
}

/// In steps that double.
inline U16x8 running_sum(U16x8 values) {
    values += slide_up<1>(values);
    values += slide_up<2>(values);
    return values + slide_up<4>(values);
}

/// For each lane, the byte of `table` at its index.
KILN_SHUFFLES inline U16x8 look_up(U8x16 table, U16x8 indices) {
    constexpr std::uint16_t lower_byte_only = LaneColumn::no_byte << byte_bits;
    return shuffle_bytes(U16x8(table), indices | lower_byte_only);
}

KILN_SHUFFLES inline U16x8 powers_of_two(U16x8 exponents) {
    constexpr U8x16 powers = {1, 2, 4, 8, 16, 32, 64, 128};
    return look_up(powers, exponents);
}

/// As many low bits as each code's width.
KILN_SHUFFLES inline U16x8 masks_of(U16x8 codes) {
    constexpr U8x16 lower_bytes = {0, 1, 3, 7, 15, 31, 63, 127, 255, 255, 255, 255, 255, 255, 255, 255};
    constexpr U8x16 upper_bytes = {0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 3, 7, 15, 31, 63, 255};
    return look_up(lower_bytes, codes) | look_up(upper_bytes, codes) << byte_bits;
}

/// A shuffle that gives each lane the byte at its offset, and the next.
inline U16x8 pick_two_bytes_at(U16x8 offsets) {
    constexpr std::uint16_t in_both_bytes = 0x0101;
    constexpr std::uint16_t next_in_upper_byte = 0x0100;
    return offsets * in_both_bytes + next_in_upper_byte;
}
#endif

}  // namespace

/// Adding one returns the end of its residuals, or null if those are past `last_residuals`.
struct LaneDecoder::Column {
    std::array<std::uint8_t, vector_size> picks;
    std::span<const std::byte> codebook;
    std::size_t count;
    const unsigned char* choices;
    const unsigned char* entries;
    const std::byte* residuals;
    const std::byte* last_residuals;

    const std::byte* given;  ///< What the column's bytes are combined with.
    std::size_t given_stride;
    std::byte* out;
    std::size_t out_stride;
};

bool LaneDecoder::decode(std::span<const std::byte> stream, std::span<std::byte> scratch, std::uint32_t stride,
                         std::byte* target, [[maybe_unused]] Instructions instructions) {
    const std::size_t count = scratch.size() / stride;
    std::uint8_t column_count = 0;
    if (!take(stream, &column_count) || column_count > stride / lane_size || !take(stream, scratch.data(), stride))
        return false;
    // Where one vector is the whole vertex, it goes straight to the target.
    const bool is_direct = stride == vector_size && column_count == 1 && target != nullptr;
    if (!is_direct) repeat_first(scratch, stride);

    for (std::size_t left = column_count; left > 0; --left) {
        LaneColumn record;
        if (!take(stream, &record) || !fits(record, stride)) return false;
        const std::size_t codebook_size = (record.last_entry + 1U) * sizeof(CodebookEntry);
        const std::size_t choices_size = (count + 1) / 2;
        if (stream.size() < codebook_size + choices_size + count + lane_padding) return false;

        const unsigned char* const choices = as_uchars(stream) + codebook_size;
        std::byte* const row = scratch.data() + record.offset;
        const Column column{record.picks,
                            stream.first(codebook_size),
                            count,
                            choices,
                            choices + choices_size,
                            &stream[codebook_size + choices_size + count],
                            &stream[stream.size() - lane_padding],
                            row,
                            is_direct ? 0 : stride,
                            is_direct ? target : row,
                            stride};
#ifdef KILN_SHUFFLES
        const bool shuffles = instructions == Instructions::best && can_shuffle();
        const std::byte* const end = shuffles ? decode_simd(column) : decode_scalar(column);
#else
        const std::byte* const end = decode_scalar(column);
#endif
        if (end == nullptr) return false;
        stream = stream.subspan(end - stream.data());
    }
    if (!is_direct && target != nullptr) std::memcpy(target, scratch.data(), scratch.size());
    return stream.size() == lane_padding;
}

const std::byte* LaneDecoder::decode_scalar(const Column& column) {
    using Lanes = std::array<std::uint16_t, vector_lanes>;
    std::array<Lanes, history_size> recent{};
    const std::byte* residuals = column.residuals;
    for (std::size_t vertex = 0; vertex < column.count; ++vertex) {
        const auto [a, b, c] = predictor_of(column.choices, vertex);
        const CodebookEntry entry = entry_of(column.codebook, column.entries[vertex]);
        Lanes values;
        std::size_t bit = 0;
        for (std::size_t lane = 0; lane < vector_lanes; ++lane) {
            const auto before = [&](std::size_t steps) { return recent[(vertex - steps) % history_size][lane]; };
            const std::uint32_t range = 1U << entry.width(lane);
            const std::size_t next_byte = bytes_for_bits(bit);
            const std::uint32_t bits =
                load<std::uint32_t>(residuals + next_byte - lane_size) >> (bit + lane_width - next_byte * byte_bits);
            values[lane] = static_cast<std::uint16_t>(bits % range - range / 2 + before(a) + before(b) - before(c));
            bit += entry.width(lane);
        }
        recent[vertex % history_size] = values;
        residuals += bytes_for_bits(bit);
        if (residuals > column.last_residuals) return nullptr;

        for (std::size_t at = 0; at < vector_size; ++at) {
            const std::uint8_t pick = column.picks[at];
            const std::byte picked = pick == LaneColumn::no_byte ? std::byte() : std::as_bytes(std::span(values))[pick];
            column.out[vertex * column.out_stride + at] = column.given[vertex * column.given_stride + at] | picked;
        }
    }
    return residuals;
}

#ifdef KILN_SHUFFLES
KILN_SHUFFLES void LaneDecoder::prepare(std::span<const std::byte> codebook) {
    for (std::size_t number = 0; number < max_codebook_size; ++number) {
        const U16x8 codes = codes_of(entry_of(codebook, number));
        const U16x8 widths = codes + (codes + 1) / std::uint16_t{lane_width};
        const U16x8 ends = running_sum(widths);
        const U16x8 first_bits = ends - widths;
        const U16x8 next_bytes = bytes_for_bits(first_bits);
        const U16x8 masks = masks_of(codes);
        unpackings_[number] = {pick_two_bytes_at(next_bytes), powers_of_two(next_bytes * byte_bits - first_bits), masks,
                               masks - masks / 2};
        sizes_[number] = static_cast<std::uint8_t>(bytes_for_bits(ends)[vector_lanes - 1]);
    }
}

KILN_SHUFFLES const std::byte* LaneDecoder::decode_simd(const Column& column) {
    prepare(column.codebook);
    auto [picks, codebook, count, choices, entries, residuals, last_residuals, given, given_stride, out, out_stride] =
        column;
    const U16x8 out_picks = load_vector(picks.data());
    std::array<U16x8, history_size + batch_size> recent;
    std::array<std::byte, batch_size> batch_choices;
    std::fill_n(recent.end() - history_size, history_size, U16x8());
    for (std::size_t first = 0; first < count; first += batch_size) {
        const std::size_t size = std::min(batch_size, count - first);
        std::copy_n(recent.end() - history_size, history_size, recent.begin());
        // The padding lets the last of these loads overshoot.
        for (std::size_t at = 0; at < size; at += 2 * vector_size)
            split_nibbles(load_vector(choices + (first + at) / 2), &batch_choices[at]);
        for (std::size_t at = 0; at < size; ++at, given += given_stride, out += out_stride) {
            const std::size_t entry = entries[first + at];
            const auto& [lane_picks, multipliers, masks, biases] = unpackings_[entry];
            const U16x8 bits =
                shuffle_bytes(load_vector(residuals), lane_picks) * multipliers |
                multiply_high(shuffle_bytes(load_vector(residuals - lane_size), lane_picks), multipliers);
            const U16x8 residual = (bits & masks) - biases;
            residuals += sizes_[entry];
            if (residuals > last_residuals) return nullptr;

            U16x8& values = recent[history_size + at];
            const auto* const here = reinterpret_cast<const std::byte*>(&values);
            const auto& [a, b, c, unused] = term_distances[std::to_integer<std::size_t>(batch_choices[at])];
            values = residual - load_vector(here - c) + load_vector(here - b) + load_vector(here - a);
            store(out, load_vector(given) | shuffle_bytes(values, out_picks));
        }
    }
    return residuals;
}
#endif

}  // namespace kiln
