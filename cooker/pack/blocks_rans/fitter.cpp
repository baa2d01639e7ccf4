#include "cooker/pack/blocks_rans/fitter.hpp"

#include <cmath>

namespace kiln::blocks_rans {
namespace {

/// A stored weight of 1 multiplies its term by these.
constexpr float mean_unit = float{1 << mean_shift} / 256;
constexpr float reach_unit = float{1 << reach_shift} / 256;

/// The reach, as a multiple of the mean miss.
constexpr float reach_per_miss = 9;

constexpr int least_squares_passes = 2;

/// A step is sized by the expected information, and by this much of the observed, which keeps outliers from throwing
/// it.
constexpr float observed_share = 0.3F;

/// The distribution in floats: the share that lies below an offset, and its density there, for a reach of 1.
struct Point {
    float below;
    float density;
};

Point point_at(float offset) {
    const float left = std::max(1 - std::abs(offset), 0.0F);
    const float cube = left * left * left;
    const float seventh = cube * cube * left;
    const float tail = seventh * left / 2;
    const float density = 4 * seventh;
    return {offset < 0 ? tail : 1 - tail, density};
}

template <std::size_t Count>
std::array<float, Count> terms_in_lane(const std::array<Lanes, Count>& terms, std::size_t lane, float unit) {
    std::array<float, Count> values;
    for (std::size_t at = 0; at < Count; ++at) values[at] = static_cast<float>(terms[at].values[lane]) * unit;
    return values;
}

/// Gaussian elimination. Each weight is rounded as it is found, so that those after it make up for that.
template <std::size_t Count>
void improve(const NormalEquations<Count>& sums, Weights<Count>& weights) {
    std::array<std::array<double, Count + 1>, Count> rows{};
    for (std::size_t row = 0; row < Count; ++row) {
        std::ranges::copy(sums.matrix[row], rows[row].begin());
        rows[row][row] = rows[row][row] * 1.0005 + 1e-3;
        rows[row][Count] = sums.right[row];
    }
    for (std::size_t pivot = 0; pivot < Count; ++pivot) {
        for (std::size_t row = pivot + 1; row < Count; ++row) {
            const double factor = rows[row][pivot] / rows[pivot][pivot];
            for (std::size_t column = pivot; column <= Count; ++column)
                rows[row][column] -= factor * rows[pivot][column];
        }
    }
    std::array<double, Count> steps{};
    for (std::size_t row = Count; row-- > 0;) {
        double rest = rows[row][Count];
        for (std::size_t column = row + 1; column < Count; ++column) rest -= rows[row][column] * steps[column];
        const double before = weights[row];
        const double after = std::round(std::fmax(std::fmin(before + rest / rows[row][row], INT8_MAX), INT8_MIN));
        weights[row] = static_cast<std::int8_t>(after);
        steps[row] = after - before;
    }
}

}  // namespace

void Fitter::sample(std::size_t which, const Samples& samples) {
    const Lanes position = samples.axis.position_of(samples.symbol);
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
        if (samples.is_used.values[lane] == 0) continue;
        const auto in_lane = [&](const Lanes& lanes) { return static_cast<float>(lanes.values[lane]); };
        const auto for_mean = terms_in_lane(samples.terms, lane, mean_unit);
        const auto for_reach = terms_in_lane(last_reach_terms_, lane, reach_unit);
        const float offset = in_lane(position) - in_lane(samples.mean);
        const float step = in_lane(samples.axis.step);
        if (pass_ < least_squares_passes) {
            // Large misses count for less, as they do in bits.
            const float size = step + std::abs(offset);
            mean_sums_[which].add(for_mean, 1 / size, offset / size);
            if (pass_ > 0) reach_sums_[last_reach_].add(for_reach, 1, std::abs(offset) * reach_per_miss);
            continue;
        }
        const float reach = in_lane(samples.reach);
        const float from = (offset - step / 2) / reach;
        const float to = (offset + step / 2) / reach;
        const Point low = in_lane(samples.symbol) > 0 ? point_at(from) : Point{0, 0};
        const Point high = in_lane(samples.symbol) < in_lane(samples.axis.last) ? point_at(to) : Point{1, 0};
        const float chance = high.below - low.below + step / static_cast<float>(65536 << samples.floor_shift);
        const float mean_score = (low.density - high.density) / (reach * chance);
        const float reach_score = (low.density * from - high.density * to) / (reach * chance);
        const float deviation = reach / reach_per_miss;
        const float variance = deviation * deviation * 1.5F + step * step / 12;
        mean_sums_[which].add(for_mean, (1 - observed_share) / variance + observed_share * mean_score * mean_score,
                              mean_score);
        reach_sums_[last_reach_].add(
            for_reach, 1 / (reach * reach + step * step * 8) + observed_share * reach_score * reach_score, reach_score);
    }
}

void Fitter::end_pass() {
    for (std::size_t which = 0; which < mean_count; ++which) improve(mean_sums_[which], model_.means[which]);
    for (std::size_t which = 0; which < reach_count; ++which) improve(reach_sums_[which], model_.reaches[which]);
    factors_ = Factors(model_);
    mean_sums_ = {};
    reach_sums_ = {};
    for (std::size_t which = 0; pass_ == 0 && which < flag_count; ++which) {
        for (std::size_t context = 0; context < sizeof(ByteTable); ++context) {
            const auto [clear, set] = flag_counts_[which][context];
            model_.flags[which][context] = static_cast<std::uint8_t>(256 * clear / (clear + set + 1));
        }
    }
    ++pass_;
    group_ = 0;
}

}  // namespace kiln::blocks_rans
