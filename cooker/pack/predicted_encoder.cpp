// The parallelogram rule of Touma and Gotsman (1998): a new vertex lies about where the triangle beside it, mirrored
// through their shared edge, would put it. A vertex on a seam instead names its twin, which has the same position.
#include <bit>

#include "cooker/geometry/numbering.hpp"
#include "cooker/layout/layout.hpp"
#include "cooker/pack/vertex_encoders.hpp"

namespace kiln::cooker {
namespace {

using Values = std::vector<std::uint16_t>;

/// Small differences of either sign become small numbers.
std::uint16_t zigzag(int difference, std::size_t size) {
    const int wrapped = size == 2 ? static_cast<std::int16_t>(difference) : static_cast<std::int8_t>(difference);
    return static_cast<std::uint16_t>(wrapped < 0 ? -2 * wrapped - 1 : 2 * wrapped);
}

/// `follows_twin` marks those of the position.
std::vector<PredictionLane> lanes_of(std::span<const FieldRecord> fields) {
    std::vector<PredictionLane> lanes;
    for (const FieldRecord& field : fields) {
        const std::uint8_t size = value_size(field.encoding) == 1 && !is_packed(field.encoding) ? 1 : 2;
        for (std::uint32_t at = 0; at < field_size(field); at += size)
            lanes.push_back(
                {static_cast<std::uint8_t>(field.offset + at), size, 0, field.attribute == Attribute::position});
    }
    return lanes;
}

class Encoder {
public:
    Encoder(const VertexSlice& input, std::span<const PredictionStep> steps)
        : input_(input), lanes_(lanes_of(input.fields)), steps_(steps), twins_(steps.size()) {}

    std::vector<Bytes> run(std::span<const PredictionRun> runs) {
        parts_.emplace_back();
        add_twins();
        std::vector<PredictionLane> lanes;
        for (const PredictionLane& lane : lanes_) {
            if (const Values values = values_of(lane); std::ranges::max(values) != 0)
                lanes.push_back(add_lane(lane, values));
        }
        append_value(parts_[0], PredictionHeader{count_of(runs), count_of(lanes)});
        append(parts_[0], bytes_of(runs));
        append(parts_[0], bytes_of(lanes));
        return std::move(parts_);
    }

private:
    /// By slot.
    [[nodiscard]] Values values_of(const PredictionLane& lane) const {
        Values values(steps_.size() + 1);
        for (std::size_t at = 0; at < steps_.size(); ++at) {
            const std::byte* const from = &input_.bytes[steps_[at].vertex * input_.stride + lane.offset];
            values[at + 1] = lane.size == 2 ? load<std::uint16_t>(from) : load<std::uint8_t>(from);
        }
        return values;
    }

    void add_plane(const Values& values, int plane) {
        if (values.empty()) return;
        Bytes& bytes = parts_.emplace_back(values.size());
        std::ranges::transform(values, bytes.begin(),
                               [&](std::uint16_t value) { return static_cast<std::byte>(value >> (8 * plane)); });
    }

    [[nodiscard]] Numbering number_positions() const {
        Bytes rows(steps_.size() * input_.stride);
        for (const PredictionLane& lane : lanes_) {
            for (std::size_t at = 0; lane.follows_twin != 0 && at < steps_.size(); ++at) {
                std::memcpy(&rows[at * input_.stride + lane.offset],
                            &input_.bytes[steps_[at].vertex * input_.stride + lane.offset], lane.size);
            }
        }
        return number_rows(rows, input_.stride);
    }

    /// Of several twins, the one nearest to the last is cheapest to name.
    void add_twins() {
        constexpr std::size_t max_candidates = 16;
        const auto [numbers, firsts] = number_positions();
        std::vector<Values> candidates(firsts.size());
        Values flags(steps_.size());
        Values moves;
        for (std::size_t at = 0, last = 0; at < steps_.size(); ++at) {
            Values& slots = candidates[numbers[at]];
            if (!slots.empty()) {
                const auto move_to = [&](std::uint16_t slot) { return zigzag(slot - static_cast<int>(last), 2); };
                twins_[at] = std::ranges::min(slots, {}, move_to);
                moves.push_back(move_to(twins_[at]));
                flags[at] = 1;
                last = twins_[at];
            }
            if (slots.size() < max_candidates) slots.push_back(static_cast<std::uint16_t>(at + 1));
        }
        add_plane(flags, 0);
        add_plane(moves, 0);
        add_plane(moves, 1);
    }

    /// Tries each way to predict the lane, adds the residuals of the best, and returns that.
    PredictionLane add_lane(const PredictionLane& lane, const Values& values) {
        PredictionLane best;
        std::array<Values, 2> best_residuals;
        std::size_t least_bits = SIZE_MAX;
        for (int way = 0; way < 4; ++way) {
            const PredictionLane tried{lane.offset, lane.size, way % 2 == 1, way >= 2};
            std::array<Values, 2> residuals;
            std::size_t bits = 0;
            for (std::size_t at = 0; at < steps_.size(); ++at) {
                const PredictionStep& step = steps_[at];
                const int predicted = tried.follows_twin != 0 && twins_[at] != 0
                                          ? values[twins_[at]]
                                          : values[step.a] + (tried.across != 0 ? values[step.b] - values[step.c] : 0);
                bits += std::bit_width(
                    residuals[twins_[at] != 0 ? 1 : 0].emplace_back(zigzag(values[at + 1] - predicted, lane.size)));
            }
            if (bits >= least_bits) continue;
            least_bits = bits;
            best = tried;
            best_residuals = std::move(residuals);
        }
        for (int plane = 0; plane < lane.size; ++plane) {
            for (const Values& residuals : best_residuals) add_plane(residuals, plane);
        }
        return best;
    }

    const VertexSlice& input_;
    std::vector<PredictionLane> lanes_;
    std::span<const PredictionStep> steps_;
    Values twins_;
    std::vector<Bytes> parts_;
};

}  // namespace

std::vector<Bytes> encode_predicted(const VertexSlice& input, std::span<const std::uint32_t> indices,
                                    std::span<const PredictionRun> runs) {
    const auto walk = std::make_unique<PredictionWalk>();
    walk->start(static_cast<std::uint32_t>(input.count()));
    for (const PredictionRun& run : runs) {
        walk->add_triangles(indices.data(), run);
        indices = indices.subspan(std::size_t{run.triangle_count} * 3);
    }
    return Encoder(input, walk->finish()).run(runs);
}

}  // namespace kiln::cooker
