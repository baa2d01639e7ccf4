// Encodes `lanes`. Numbers that never vary go into a template, and the others into columns of eight lanes. Each vertex
// takes the predictor that leaves the fewest bits, and then a codebook is chosen for the widths of those residuals.
#include "cooker/layout/layout.hpp"
#include "cooker/pack/codecs/bit_writer.hpp"
#include "cooker/pack/codecs/mesh_encoders.hpp"
#include "cooker/pack/codecs/predictor_choice.hpp"
#include "cooker/pack/codecs/width_codebook.hpp"

namespace kiln::cooker {
namespace {

/// A number that varies between vertices.
struct Lane {
    std::size_t offset = 0;
    std::size_t size = 0;
    bool joins_last = false;  ///< It takes the same width as the lane before, so that the codebook needs fewer entries.
    std::vector<std::int16_t> values;  ///< The lead, and then the vertices. A byte is in the upper half, and so wraps.

    [[nodiscard]] int unused_bits() const { return size == 1 ? 8 : 0; }

    /// The residual, above the unused bits.
    [[nodiscard]] std::int16_t difference(std::size_t vertex, LanePredictor by) const {
        const std::size_t at = history_size + vertex;
        return static_cast<std::int16_t>(values[at] - values[at - by[0]] - values[at - by[1]] + values[at - by[2]]);
    }
};

/// Its width in bits is that of `value` in two's complement.
std::uint16_t zigzag(std::int16_t value) {
    return static_cast<std::uint16_t>(value * 2 ^ value >> 15);
}

Lane read_lane(const VertexSlice& input, std::size_t offset, std::size_t size) {
    Lane lane{offset, size, false, std::vector<std::int16_t>(history_size + input.count())};
    const std::span<std::int16_t> values = std::span(lane.values).subspan(history_size);
    const std::byte* from = &input.bytes[offset];
    for (std::size_t at = 0; at < values.size(); ++at, from += input.stride)
        values[at] = size == 2 ? load<std::int16_t>(from) : static_cast<std::int16_t>(load<std::uint8_t>(from) << 8);
    return lane;
}

/// In order of offset.
std::vector<Lane> read_lanes(const VertexSlice& input) {
    std::vector<FieldRecord> fields(input.fields.begin(), input.fields.end());
    std::ranges::sort(fields, {}, &FieldRecord::offset);
    std::vector<Lane> lanes;
    for (const FieldRecord& field : fields) {
        const std::size_t size = value_size(field.encoding);
        for (std::size_t at = 0, kept = 0; at < field.count; ++at) {
            Lane lane = read_lane(input, field.offset + at * size, size);
            if (std::equal(lane.values.begin() + history_size + 1, lane.values.end(),
                           lane.values.begin() + history_size))
                continue;
            lane.joins_last = kept++ % 2 == 1 && field.attribute != Attribute::position;
            lanes.push_back(std::move(lane));
        }
    }
    return lanes;
}

/// Calls `alone` with the number of each lane that has a width to itself, and `shared` with the first of each two that
/// share one.
void for_each_group(std::span<const Lane> lanes, const auto& alone, const auto& shared) {
    for (std::size_t at = 0; at < lanes.size();) {
        const bool is_shared = at + 1 < lanes.size() && lanes[at + 1].joins_last;
        is_shared ? shared(at) : alone(at);
        at += is_shared ? 2 : 1;
    }
}

std::vector<std::uint8_t> predictors_for(std::span<const Lane> lanes, std::size_t count) {
    return choose_predictors(count, [&](std::size_t choice, std::size_t first, std::span<std::int32_t> costs) {
        const LanePredictor by = lane_predictors[choice];
        // Unused bits are set and not shifted out, which is quicker, and adds the same to every predictor's cost.
        const auto magnitude = [&](std::size_t lane, std::size_t at) {
            return static_cast<std::uint16_t>(zigzag(lanes[lane].difference(first + at, by)) |
                                              ((1 << lanes[lane].unused_bits()) - 1));
        };
        const auto alone = [&](std::size_t lane) {
            for (std::size_t at = 0; at < costs.size(); ++at) costs[at] += quick_bit_width(magnitude(lane, at));
        };
        const auto shared = [&](std::size_t lane) {
            for (std::size_t at = 0; at < costs.size(); ++at)
                costs[at] += 2 * quick_bit_width(magnitude(lane, at) | magnitude(lane + 1, at));
        };
        for_each_group(lanes, alone, shared);
    });
}

/// For each lane, those of all vertices. A lane that is not in use has zeros.
using Residuals = std::array<std::vector<std::int16_t>, vector_lanes>;

Residuals residuals_of(std::span<const Lane> lanes, std::span<const std::uint8_t> choices) {
    Residuals residuals;
    residuals.fill(std::vector<std::int16_t>(choices.size()));
    for (std::size_t vertex = 0; vertex < choices.size(); ++vertex) {
        const LanePredictor by = lane_predictors[choices[vertex]];
        for (std::size_t lane = 0; lane < lanes.size(); ++lane)
            residuals[lane][vertex] =
                static_cast<std::int16_t>(lanes[lane].difference(vertex, by) >> lanes[lane].unused_bits());
    }
    return residuals;
}

std::vector<Widths> widths_for(std::span<const Lane> lanes, const Residuals& residuals) {
    std::vector<Widths> widths_by_vertex(residuals[0].size());
    const auto add_widths = [&](std::size_t lane, std::size_t last) {
        for (std::size_t vertex = 0; vertex < widths_by_vertex.size(); ++vertex) {
            const std::uint32_t bits =
                quick_bit_width(zigzag(residuals[lane][vertex]) | zigzag(residuals[last][vertex]));
            const Widths width = bits == CodebookEntry::widest_code ? lane_width : bits;
            widths_by_vertex[vertex] |= width << 8 * lane | width << 8 * last;
        }
    };
    for_each_group(
        lanes, [&](std::size_t lane) { add_widths(lane, lane); },
        [&](std::size_t lane) { add_widths(lane, lane + 1); });
    return widths_by_vertex;
}

Bytes pack_residuals(const Residuals& residuals, const WidthCodebook& codebook) {
    BitWriter writer(codebook.choices.size() * vector_size * 8);
    for (std::size_t vertex = 0; vertex < codebook.choices.size(); ++vertex) {
        const CodebookEntry entry = codebook.entries[codebook.choices[vertex]];
        for (std::size_t pair = 0; pair < vector_lanes; pair += 2) {
            const auto biased = [&](std::size_t lane) -> std::uint64_t {
                return residuals[lane][vertex] + (1 << entry.width(lane)) / 2;
            };
            writer.add(biased(pair) | biased(pair + 1) << entry.width(pair), entry.width(pair) + entry.width(pair + 1));
        }
        writer.end_byte();
    }
    return writer.finish();
}

/// All but the residuals, and the residuals.
std::array<Bytes, 2> encode_column(std::span<const Lane> lanes, std::size_t offset, std::size_t count) {
    const std::vector<std::uint8_t> choices = predictors_for(lanes, count);
    const Residuals residuals = residuals_of(lanes, choices);
    const WidthCodebook codebook = choose_codebook(widths_for(lanes, residuals));

    LaneColumn column{static_cast<std::uint8_t>(offset), static_cast<std::uint8_t>(codebook.entries.size() - 1)};
    column.picks.fill(LaneColumn::no_byte);
    for (std::size_t at = 0; at < lanes.size(); ++at) {
        for (std::size_t byte = 0; byte < lanes[at].size; ++byte)
            column.picks[lanes[at].offset + byte - offset] = static_cast<std::uint8_t>(2 * at + byte);
    }
    Bytes header_bytes;
    append_value(header_bytes, column);
    append(header_bytes, bytes_of(codebook.entries));
    for (std::size_t at = 0; at < count; at += 2)
        header_bytes.push_back(static_cast<std::byte>(choices[at] | (at + 1 < count ? choices[at + 1] << 4 : 0)));
    append(header_bytes, bytes_of(codebook.choices));
    return {std::move(header_bytes), pack_residuals(residuals, codebook)};
}

}  // namespace

std::vector<Bytes> encode_lanes(const VertexSlice& input) {
    const auto is_wide = [](const FieldRecord& field) { return field_alignment(field) > 2; };
    if (std::ranges::any_of(input.fields, is_wide)) return {};
    const std::vector<Lane> lanes = read_lanes(input);

    // The number of columns, and the first vertex without its lanes.
    std::vector<Bytes> parts = {Bytes(1)};
    append(parts[0], input.bytes.first(input.stride));
    for (const Lane& lane : lanes) std::fill_n(&parts[0][1 + lane.offset], lane.size, std::byte());

    for (std::span<const Lane> left = lanes; !left.empty();) {
        const std::size_t offset = input.stride <= vector_size ? 0 : left[0].offset;
        std::size_t count = 1;
        while (count < std::min(left.size(), vector_lanes) &&
               left[count].offset + left[count].size <= offset + vector_size)
            ++count;
        for (Bytes& part : encode_column(left.first(count), offset, input.count())) parts.push_back(std::move(part));
        left = left.subspan(count);
    }
    parts[0][0] = static_cast<std::byte>(parts.size() / 2);
    parts.back().resize(parts.back().size() + lane_padding);
    return parts;
}

}  // namespace kiln::cooker
