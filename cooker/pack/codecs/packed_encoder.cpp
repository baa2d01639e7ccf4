// Each vertex names the best of sixteen ways to predict it from the few before it, and what is left over is stored in
// as few bits as it needs. Only the names and the lengths are worth compressing further, which keeps decoding quick.
#include <bit>
#include <cmath>
#include <optional>

#include "cooker/layout/layout.hpp"
#include "cooker/pack/codecs/bit_writer.hpp"
#include "cooker/pack/codecs/mesh_encoders.hpp"
#include "cooker/pack/codecs/predictor_choice.hpp"
#include "formats/packed_codec.hpp"

namespace kiln::cooker {
namespace {

/// Four bytes of every vertex.
struct Word {
    std::vector<std::uint32_t> values;  ///< The lead, and then the vertices.
    std::uint32_t lane_bits = 32;
    std::uint32_t constant = 0;
    std::optional<float> offset = 0;  ///< What was added to floats. Empty if they lie on no grid.
};

/// Two lanes of one word that share a length code. The second may be unused.
struct Pair {
    std::size_t word = 0;
    std::array<PackedLane, 2> lanes{};

    [[nodiscard]] std::uint32_t width() const { return lanes[0].width + lanes[1].width; }
};

/// Small numbers of either sign become small numbers. Its width in bits is that of `value` in two's complement.
std::uint32_t zigzag(std::int32_t value) {
    return static_cast<std::uint32_t>(value) << 1 ^ static_cast<std::uint32_t>(value >> 31);
}

/// Floats on a grid predict well once they share an exponent, and their last bit is the grid's step.
/// Adds the offset that makes it so, and returns it. Empty if subtracting it would not give back every bit.
std::optional<float> move_to_one_exponent(std::span<std::uint32_t> floats) {
    if (std::ranges::adjacent_find(floats, std::not_equal_to()) == floats.end()) return 0;
    int finest = 127;
    int largest = -127;
    float least = HUGE_VALF;
    for (const std::uint32_t bits : floats) {
        least = std::min(least, std::bit_cast<float>(bits));
        if (bits == 0) continue;
        const int exponent = static_cast<int>(bits >> 23 & 255) - 127;
        finest = std::min(finest, exponent - 23 + std::countr_zero(bits | 1U << 23));
        largest = std::max(largest, exponent);
    }
    // These limits also keep out -0, subnormal numbers, infinities and NaNs.
    if (finest < -100 || finest > 100 || largest > finest + 21) return std::nullopt;
    const float offset = std::ldexp(1.0F, finest + 23) - least;
    for (std::uint32_t& bits : floats) bits = std::bit_cast<std::uint32_t>(std::bit_cast<float>(bits) + offset);
    return offset;
}

Word read_word(const VertexSlice& input, std::size_t offset) {
    Word word{.values = std::vector<std::uint32_t>(packed_history_size + input.count())};
    const std::span<std::uint32_t> values = std::span(word.values).subspan(packed_history_size);
    for (std::size_t at = 0; at < values.size(); ++at)
        values[at] = load<std::uint32_t>(&input.bytes[at * input.stride + offset]);
    for (const FieldRecord& field : input.fields) {
        if (field.offset >= offset + 4 || field.offset + field_size(field) <= offset) continue;
        word.lane_bits = std::min(word.lane_bits, is_packed(field.encoding) ? 10 : value_size(field.encoding) * 8);
        if (field.encoding == Encoding::f32) word.offset = move_to_one_exponent(values);
    }
    return word;
}

/// Lanes cover just the bits that vary between vertices. The others move from the words' values to their `constant`.
std::vector<Pair> split_into_pairs(std::span<Word> words) {
    std::vector<Pair> pairs;
    for (std::size_t number = 0; number < words.size(); ++number) {
        Word& word = words[number];
        const std::span<std::uint32_t> values = std::span(word.values).subspan(packed_history_size);
        std::uint32_t varying = 0;
        for (const std::uint32_t value : values) varying |= value ^ values[0];
        word.constant = values[0];
        for (std::uint32_t first = 0, found = 0; first < 32; first += word.lane_bits) {
            const std::uint64_t bits = varying & ((1ULL << word.lane_bits) - 1) << first;
            if (bits == 0) continue;
            if (found % 2 == 0) pairs.push_back({number});
            const auto shift = static_cast<std::uint8_t>(std::countr_zero(bits));
            pairs.back().lanes[found++ % 2] = {shift, static_cast<std::uint8_t>(std::bit_width(bits) - shift)};
            word.constant &= ~static_cast<std::uint32_t>((1ULL << std::bit_width(bits)) - (1ULL << shift));
        }
        for (std::uint32_t& value : values) value ^= word.constant;
    }
    for (auto& [word, lanes] : pairs)
        lanes[0].floor = lanes[1].floor = std::max<std::uint8_t>({15, lanes[0].width, lanes[1].width}) - 15;
    return pairs;
}

/// Adds about the bits that a predictor leaves in a pair, for a run of vertices.
void add_costs(const std::uint32_t* values, PackedPredictor by, Pair pair, std::span<std::int32_t> costs) {
    const std::uint32_t* const a = values - by[0];
    const std::uint32_t* const b = values - by[1];
    const std::uint32_t* const c = values - by[2];
    const std::size_t last = pair.lanes[1].width != 0 ? 1 : 0;
    for (std::size_t at = 0; at < costs.size(); ++at) {
        const std::uint32_t difference = values[at] - a[at] - b[at] + c[at];
        const auto magnitude = [&](PackedLane lane) {
            return zigzag(static_cast<std::int32_t>(difference << (32 - lane.shift - lane.width)) >> (32 - lane.width));
        };
        const auto both =
            static_cast<std::int32_t>((magnitude(pair.lanes[0]) | magnitude(pair.lanes[last])) & INT32_MAX);
        costs[at] += quick_bit_width(both) << last;
    }
}

std::vector<std::uint8_t> predictors_for(std::span<const Word> words, std::span<const Pair> pairs, std::size_t count) {
    return choose_predictors(count, [&](std::size_t choice, std::size_t first, std::span<std::int32_t> costs) {
        for (const Pair& pair : pairs)
            add_costs(&words[pair.word].values[packed_history_size + first], packed_predictors[choice], pair, costs);
    });
}

/// Of one pair, or of two in the same or neighbouring words.
PackedColumn make_column(std::span<const Pair> pairs) {
    PackedColumn column{static_cast<std::uint32_t>(pairs[0].word * 4)};
    for (std::size_t at = 0; at < pairs.size() * 2; ++at) {
        column.lanes[at] = pairs[at / 2].lanes[at % 2];
        if (pairs[at / 2].word != pairs[0].word) column.lanes[at].shift += 32;
    }
    return column;
}

/// The column's record and length codes, and its residuals.
std::array<Bytes, 2> encode_column(const PackedColumn column, std::span<const Word> words,
                                   std::span<const std::uint8_t> choices) {
    const std::size_t word = column.offset / 4;
    std::vector<std::uint64_t> values(words[word].values.begin(), words[word].values.end());
    for (std::size_t at = 0; word + 1 < words.size() && at < values.size(); ++at)
        values[at] |= std::uint64_t{words[word + 1].values[at]} << 32;
    const std::uint64_t mask = column.mask();

    Bytes codes(sizeof column + choices.size());
    store(codes.data(), column);
    BitWriter writer(choices.size() * max_column_bits);
    for (std::size_t vertex = 0; vertex < choices.size(); ++vertex) {
        const auto before = [&](std::size_t distance) { return values[packed_history_size + vertex - distance]; };
        const auto [a, b, c] = packed_predictors[choices[vertex]];
        // The decoder adds all lanes at once, so each residual also makes up for the carry out of those below.
        std::uint64_t sum = (before(a) & mask) + (before(b) & mask) - (before(c) & mask);
        std::array<std::int32_t, 4> residuals{};
        for (std::size_t at = 0; at < 4; ++at) {
            const PackedLane lane = column.lanes[at];
            if (lane.width == 0) continue;
            const auto difference = static_cast<std::uint32_t>((before(0) >> lane.shift) - (sum >> lane.shift));
            residuals[at] = static_cast<std::int32_t>(difference << (32 - lane.width)) >> (32 - lane.width);
            sum += static_cast<std::uint64_t>(residuals[at]) << lane.shift;
        }
        std::uint64_t bits = 0;
        std::uint32_t bit_count = 0;
        for (std::size_t first = 0; first < 4; first += 2) {
            const int needed =
                static_cast<int>(std::bit_width(zigzag(residuals[first]) | zigzag(residuals[first + 1])));
            const std::uint32_t code = std::max(needed - column.lanes[first].floor, std::min(needed, 1));
            codes[sizeof column + vertex] |= static_cast<std::byte>(code << first * 2);
            for (std::size_t at = first; at < first + 2; ++at) {
                const std::uint32_t length = column.lanes[at].length(code);
                bits |= static_cast<std::uint64_t>(residuals[at] + (1LL << length >> 1)) << bit_count;
                bit_count += length;
            }
        }
        writer.add(bits, bit_count);
    }
    return {std::move(codes), writer.finish()};
}

}  // namespace

std::vector<Bytes> encode_packed(const VertexSlice& input) {
    std::vector<Word> words;
    for (std::size_t offset = 0; offset < input.stride; offset += 4) {
        if (!words.emplace_back(read_word(input, offset)).offset) return {};
    }
    const std::vector<Pair> pairs = split_into_pairs(words);
    const std::vector<std::uint8_t> choices = predictors_for(words, pairs, input.count());

    std::vector<Bytes> parts(1);
    for (const Word& word : words) append_value(parts[0], word.constant);
    for (const Word& word : words) append_value(parts[0], word.offset.value_or(0));
    for (std::size_t at = 0, half = (choices.size() + 1) / 2; at < half; ++at)
        parts[0].push_back(
            static_cast<std::byte>(choices[at] | (half + at < choices.size() ? choices[half + at] << 4 : 0)));
    for (std::span<const Pair> left = pairs; !left.empty();) {
        const bool takes_two =
            left.size() > 1 && left[1].word <= left[0].word + 1 && left[0].width() + left[1].width() <= max_column_bits;
        for (Bytes& part : encode_column(make_column(left.first(takes_two ? 2 : 1)), words, choices))
            parts.push_back(std::move(part));
        left = left.subspan(takes_two ? 2 : 1);
    }
    parts.back().resize(parts.back().size() + packed_padding);
    return parts;
}

}  // namespace kiln::cooker
