#include <bit>

#include "cooker/layout/layout.hpp"
#include "cooker/pack/codecs/bit_writer.hpp"
#include "cooker/pack/codecs/mesh_encoders.hpp"
#include "cooker/pack/codecs/width_book.hpp"

namespace kiln::cooker {
namespace {

/// A number that varies between vertices.
struct Lane {
    std::size_t offset = 0;
    std::size_t size = 0;
    bool joins_last = false;  ///< It takes the same width as the lane before, so that the book needs fewer pages.
    std::vector<std::int16_t> values;  ///< The lead, and then the vertices. A byte is in the upper half, and so wraps.

    [[nodiscard]] std::int16_t residual(std::size_t vertex, LanePredictor by) const {
        const std::size_t at = lane_lead + vertex;
        const auto wrapped =
            static_cast<std::int16_t>(values[at] - values[at - by[0]] - values[at - by[1]] + values[at - by[2]]);
        return static_cast<std::int16_t>(wrapped >> (size == 1 ? 8 : 0));
    }
};

/// Its width in bits is that of `value` in two's complement.
std::uint16_t zigzag(std::int16_t value) {
    return static_cast<std::uint16_t>(value * 2 ^ value >> 15);
}

Lane read_lane(const VertexSlice& input, std::size_t offset, std::size_t size) {
    Lane lane{offset, size, false, std::vector<std::int16_t>(lane_lead + input.count())};
    const std::span<std::int16_t> values = std::span(lane.values).subspan(lane_lead);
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
            if (std::equal(lane.values.begin() + lane_lead + 1, lane.values.end(), lane.values.begin() + lane_lead))
                continue;
            lane.joins_last = kept++ % 2 == 1 && field.attribute != Attribute::position;
            lanes.push_back(std::move(lane));
        }
    }
    return lanes;
}

/// Calls `visit` with each lane and the one that shares its width, which may be itself, and their number.
void for_each_group(std::span<const Lane> lanes, const auto& visit) {
    for (std::size_t at = 0; at < lanes.size();) {
        const std::size_t count = at + 1 < lanes.size() && lanes[at + 1].joins_last ? 2 : 1;
        visit(at, count);
        at += count;
    }
}

std::vector<std::uint8_t> choose_predictors(std::span<const Lane> lanes, std::size_t count) {
    constexpr std::size_t tile = 256;
    std::vector<std::uint8_t> choices(count);
    for (std::size_t first = 0; first < count; first += tile) {
        const std::size_t size = std::min(tile, count - first);
        std::array<std::int16_t, tile> best;
        best.fill(INT16_MAX);
        for (std::size_t choice = 0; choice < lane_predictors.size(); ++choice) {
            const LanePredictor by = lane_predictors[choice];
            std::array<std::int32_t, tile> costs{};
            for_each_group(lanes, [&](std::size_t lane, std::size_t sharing) {
                for (std::size_t at = 0; at < size; ++at) {
                    const int both = zigzag(lanes[lane].residual(first + at, by)) |
                                     zigzag(lanes[lane + sharing - 1].residual(first + at, by));
                    // A float's exponent is a logarithm that compilers vectorise.
                    costs[at] += std::bit_cast<std::int32_t>(static_cast<float>(both) + 0.5F) >> 23 << (sharing - 1);
                }
            });
            for (std::size_t at = 0; at < tile; ++at)
                best[at] = std::min(best[at], static_cast<std::int16_t>(costs[at] * 16 + static_cast<int>(choice)));
        }
        for (std::size_t at = 0; at < size; ++at) choices[first + at] = static_cast<std::uint8_t>(best[at] % 16);
    }
    return choices;
}

using Residuals = std::array<std::int16_t, vector_lanes>;

Widths widths_for(std::span<const Lane> lanes, const Residuals& residuals) {
    Widths widths = 0;
    for_each_group(lanes, [&](std::size_t lane, std::size_t sharing) {
        const Widths width =
            std::bit_width<std::uint32_t>(zigzag(residuals[lane]) | zigzag(residuals[lane + sharing - 1]));
        widths |= (width == 15 ? 16 : width) * (sharing == 2 ? 0x0101 : 1) << 8 * lane;
    });
    return widths;
}

Bytes pack_residuals(std::span<const Residuals> residuals, const WidthBook& book) {
    BitWriter writer(residuals.size() * vector_size * 8);
    for (std::size_t vertex = 0; vertex < residuals.size(); ++vertex) {
        const BookPage page = book.pages[book.choices[vertex]];
        for (std::size_t pair = 0; pair < vector_lanes; pair += 2) {
            const auto biased = [&](std::size_t lane) -> std::uint64_t {
                return residuals[vertex][lane] + (1 << page.width(lane)) / 2;
            };
            writer.add(biased(pair) | biased(pair + 1) << page.width(pair), page.width(pair) + page.width(pair + 1));
        }
        writer.end_byte();
    }
    return writer.finish();
}

/// All but the residuals, and the residuals.
std::array<Bytes, 2> encode_column(std::span<const Lane> lanes, std::size_t offset, std::size_t count) {
    const std::vector<std::uint8_t> choices = choose_predictors(lanes, count);
    std::vector<Residuals> residuals(count);
    std::vector<Widths> needs(count);
    for (std::size_t vertex = 0; vertex < count; ++vertex) {
        for (std::size_t at = 0; at < lanes.size(); ++at)
            residuals[vertex][at] = lanes[at].residual(vertex, lane_predictors[choices[vertex]]);
        needs[vertex] = widths_for(lanes, residuals[vertex]);
    }
    const WidthBook book = choose_book(needs);

    LaneColumn column{static_cast<std::uint8_t>(offset), static_cast<std::uint8_t>(book.pages.size() - 1)};
    column.picks.fill(LaneColumn::no_byte);
    for (std::size_t at = 0; at < lanes.size(); ++at) {
        for (std::size_t byte = 0; byte < lanes[at].size; ++byte)
            column.picks[lanes[at].offset + byte - offset] = static_cast<std::uint8_t>(2 * at + byte);
    }
    Bytes front;
    append_value(front, column);
    append(front, bytes_of(book.pages));
    for (std::size_t at = 0; at < count; at += 2)
        front.push_back(static_cast<std::byte>(choices[at] | (at + 1 < count ? choices[at + 1] << 4 : 0)));
    append(front, bytes_of(book.choices));
    return {std::move(front), pack_residuals(residuals, book)};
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
