// The parallelogram rule of Touma and Gotsman (1998): a new vertex lies about where the triangle beside it, mirrored
// through their shared edge, would put it.
#include <bit>

#include "cooker/pack/chunk_encoder.hpp"

namespace kiln::cooker {
namespace {

/// Small differences of either sign become small numbers.
std::uint16_t zigzag(int difference, std::size_t size) {
    const int wrapped = size == 2 ? static_cast<std::int16_t>(difference) : static_cast<std::int8_t>(difference);
    return static_cast<std::uint16_t>(wrapped < 0 ? -2 * wrapped - 1 : 2 * wrapped);
}

/// `values` is by slot.
std::vector<std::uint16_t> residuals_of(std::span<const std::uint16_t> values, std::span<const PredictionStep> steps,
                                        PredictionLane lane) {
    std::vector<std::uint16_t> residuals(steps.size());
    for (std::size_t at = 0; at < steps.size(); ++at) {
        const int across = lane.predictor == Predictor::parallelogram ? values[steps[at].b] - values[steps[at].c] : 0;
        residuals[at] = zigzag(values[at + 1] - values[steps[at].a] - across, lane.size);
    }
    return residuals;
}

std::size_t estimated_bits(std::span<const std::uint16_t> residuals) {
    std::size_t bits = 0;
    for (const std::uint16_t residual : residuals) bits += std::bit_width(residual);
    return bits;
}

}  // namespace

std::vector<Bytes> encode_predicted(const PredictionInput& input) {
    const auto walk = std::make_unique<PredictionWalk>();
    walk->start(static_cast<std::uint32_t>(input.vertices.size() / input.stride));
    const std::uint32_t* indices = input.indices.data();
    for (const PredictionRun& run : input.runs) {
        walk->add_triangles(indices, run);
        indices += std::size_t{run.triangle_count} * 3;
    }
    const std::span<const PredictionStep> steps = walk->finish();

    std::vector<Bytes> parts(1);
    std::vector<PredictionLane> lanes;
    std::vector<std::uint16_t> values(steps.size() + 1);
    for (PredictionLane lane : input.lanes) {
        for (std::size_t at = 0; at < steps.size(); ++at) {
            const std::byte* const from = &input.vertices[steps[at].vertex * input.stride + lane.offset];
            values[at + 1] = lane.size == 2 ? load<std::uint16_t>(from) : load<std::uint8_t>(from);
        }
        if (std::ranges::max(values) == 0) continue;

        std::vector<std::uint16_t> residuals = residuals_of(values, steps, lane);
        const PredictionLane simpler{lane.offset, lane.size, Predictor::neighbor};
        if (std::vector<std::uint16_t> other = residuals_of(values, steps, simpler);
            estimated_bits(other) < estimated_bits(residuals)) {
            residuals = std::move(other);
            lane = simpler;
        }
        lanes.push_back(lane);
        for (int plane = 0; plane < lane.size; ++plane) {
            Bytes& bytes = parts.emplace_back(residuals.size());
            std::ranges::transform(residuals, bytes.begin(), [&](std::uint16_t residual) {
                return static_cast<std::byte>(residual >> (8 * plane));
            });
        }
    }
    append_value(parts[0], PredictionHeader{count_of(input.runs), count_of(lanes)});
    append(parts[0], bytes_of(input.runs));
    append(parts[0], bytes_of(lanes));
    return parts;
}

}  // namespace kiln::cooker
