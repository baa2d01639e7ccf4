// Decodes `packed`. Up to four numbers of a vertex are bit fields of one 64-bit integer, which is predicted as a whole.
// Tables by length code give the multipliers and masks that spread the residuals' bits to their fields.
#include "runtime/pack/codecs/packed_decoder.hpp"

#include "formats/limits.hpp"
#include "formats/unaligned.hpp"

namespace kiln {
namespace {

/// The encoder adds an offset to a float so that all its values have one exponent. This takes it off again.
void remove_float_offsets(std::span<const float> offsets, std::span<std::byte> vertices, std::size_t stride) {
    for (std::size_t word = 0; word < offsets.size(); ++word) {
        const float offset = offsets[word];
        if (offset == 0) continue;
        for (std::size_t at = word * sizeof(float); at < vertices.size(); at += stride)
            store(&vertices[at], load<float>(&vertices[at]) - offset);
    }
}

/// For each term of `a + b - c` and each predictor: where that term is, counted from the value being decoded.
using Neighbours = std::array<std::array<std::ptrdiff_t, packed_predictors.size()>, 3>;

constexpr Neighbours neighbours = [] {
    Neighbours all{};
    for (std::size_t term = 0; term < all.size(); ++term) {
        for (std::size_t choice = 0; choice < packed_predictors.size(); ++choice)
            all[term][choice] = -packed_predictors[choice][term];
    }
    return all;
}();

}  // namespace

bool PackedDecoder::decode(std::span<const std::byte> stream, std::span<std::byte> vertices, std::uint32_t stride) {
    const std::size_t count = vertices.size() / stride;
    const std::size_t words = stride / sizeof(float);
    std::array<float, max_vertex_stride / sizeof(float)> offsets;
    if (count > max_coded_vertices) return false;
    if (!take(stream, vertices.data(), stride) || !take(stream, offsets.data(), words)) return false;
    if (!take_choices(stream, count)) return false;

    repeat_first(vertices, stride);
    const std::size_t max_columns = stride / 2;
    for (std::size_t columns = 0; stream.size() != packed_padding; ++columns) {
        if (columns == max_columns || !add_column(stream, vertices.data(), count, stride)) return false;
    }
    remove_float_offsets(std::span(offsets).first(words), vertices, stride);
    return true;
}

/// A byte has the predictor of a vertex of the first half in its low bits, and of one of the second in its high bits.
bool PackedDecoder::take_choices(std::span<const std::byte>& stream, std::size_t count) {
    const std::size_t half = (count + 1) / 2;
    if (!take(stream, choices_.data(), half)) return false;
    for (std::size_t at = 0; at < half; ++at) {
        choices_[half + at] = choices_[at] >> 4;
        choices_[at] &= 15;
    }
    return true;
}

void PackedDecoder::prepare(const PackedColumn& column) {
    for (std::uint32_t codes = 0; codes < code_pairs; ++codes) {
        std::uint64_t bits_before = 0;
        std::uint64_t bias = 0;
        for (std::size_t lane = 0; lane < lane_count; ++lane) {
            const std::uint32_t code = lane < 2 ? codes & 15 : codes >> 4;
            const std::uint32_t length = column.lanes[lane].length(code);
            const std::uint64_t lowest_bit = 1ULL << column.lanes[lane].shift;
            const std::uint64_t half_range = (1ULL << length) / 2;
            multipliers_[lane][codes] = lowest_bit >> bits_before;
            masks_[lane][codes] = (lowest_bit << length) - lowest_bit;
            bias -= half_range * lowest_bit;
            bits_before += length;
        }
        biases_[codes] = bias;
        lengths_[codes] = bits_before;
    }
}

/// Moves each lane's residual from the front of `bits` to its lane, as a signed difference.
inline std::uint64_t PackedDecoder::spread(std::uint64_t bits, std::size_t codes) const {
    std::uint64_t difference = biases_[codes];
    for (std::size_t lane = 0; lane < lane_count; ++lane)
        difference += (bits * multipliers_[lane][codes]) & masks_[lane][codes];
    return difference;
}

/// Takes the column's record, length codes and residuals from the front of `stream`.
bool PackedDecoder::add_column(std::span<const std::byte>& stream, std::byte* row, std::size_t count,
                               std::size_t stride) {
    PackedColumn column;
    if (!take(stream, &column) || !column.fits(stride) || stream.size() < count + packed_padding) return false;
    prepare(column);
    std::fill_n(values_.begin(), packed_history_size, 0);

    // A byte of length codes for each vertex comes first, and then the residuals as a run of bits.
    const std::byte* const bytes = stream.data();
    const std::size_t last_bit = (stream.size() - packed_padding) * 8;
    const std::uint64_t mask = column.mask();
    std::size_t bit = count * 8;
    std::uint64_t* value = &values_[packed_history_size];
    row += column.offset;
    for (std::size_t vertex = 0; vertex < count; ++vertex, ++value, row += stride) {
        const auto codes = std::to_integer<std::size_t>(bytes[vertex]);
        const std::uint64_t residuals = load<std::uint64_t>(bytes + bit / 8) >> bit % 8;
        bit += static_cast<std::size_t>(lengths_[codes]);
        if (bit > last_bit) return false;

        // The first term is most often the value just before, so it is added last.
        const std::size_t choice = choices_[vertex];
        const auto term = [&](std::size_t which) { return value[neighbours[which][choice]]; };
        *value = (spread(residuals, codes) - term(2) + term(1) + term(0)) & mask;
        store(row, load<std::uint64_t>(row) | *value);
    }
    stream = stream.subspan((bit + 7) / 8);
    return true;
}

}  // namespace kiln
