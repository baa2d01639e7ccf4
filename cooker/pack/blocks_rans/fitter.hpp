// Fits a model to a plane, in passes over its blocks. Flags are counted. The weights of numbers are found by least
// squares at first, and then moved toward the fewest bits by Fisher scoring.
#pragma once

#include "cooker/pack/blocks_rans/source_blocks.hpp"

namespace kiln::blocks_rans {

/// The sums from which one step of some weights is solved.
template <std::size_t Count>
struct NormalEquations {
    using Vector = std::array<float, Count>;

    void add(const Vector& terms, float weight, float score) {
        for (std::size_t row = 0; row < Count; ++row) {
            for (std::size_t column = 0; column < Count; ++column)
                matrix[row][column] += weight * terms[row] * terms[column];
            right[row] += score * terms[row];
        }
    }

    std::array<Vector, Count> matrix{};
    Vector right{};
};

class Fitter : public SourceBlocks {
public:
    static constexpr int pass_count = 4;

    /// Numbers are sampled in one group of lanes out of `group_step`.
    Fitter(const SourceBlocks& source, std::size_t group_step) : SourceBlocks(source), group_step_(group_step) {}

    Lanes fetch(std::size_t row, std::size_t first, Block& block) {
        // A hash of the group's number keeps the samples from lining up in columns.
        is_sampled_ = (++group_ * 2654435761U >> 12) % group_step_ == 0;
        return SourceBlocks::fetch(row, first, block);
    }

    Lanes flag(std::size_t which, const Lanes& context, const Lanes& is_used, const Lanes& value) {
        for (std::size_t lane = 0; pass_ == 0 && lane < lane_count; ++lane)
            flag_counts_[which][context.values[lane]][value.values[lane] & 1] += is_used.values[lane] & 1;
        return value & is_used;
    }

    Coded endpoint(std::size_t which, const EndTerms& terms, const Axis& axis, int /*bits*/, const Lanes& is_used,
                   const Lanes& symbol) {
        const auto distribution = distribution_of<EndpointDistribution>(first_endpoint_reach + which, terms.reach);
        return number(first_endpoint_mean + which, terms.mean, distribution, axis, is_used, symbol);
    }

    IndexDistribution index_distribution(std::size_t row, const ReachTerms& terms) {
        return distribution_of<IndexDistribution>(row, terms);
    }

    template <PlaneKind Kind>
    Coded index(std::size_t texel, const MeanTerms& terms, const IndexDistribution& distribution, const Axis& axis,
                const Lanes& is_used, const Lanes& symbol) {
        return number(texel, terms, distribution, axis, is_used, symbol);
    }

    /// Improves the model by what this pass has seen.
    void end_pass();

    [[nodiscard]] const Model& model() const { return model_; }

private:
    struct Samples {
        const MeanTerms& terms;
        const Axis& axis;
        const Lanes& is_used;
        const Lanes& symbol;
        const Lanes& mean;
        const Lanes& reach;
        int floor_shift;
    };

    template <class AnyDistribution>
    AnyDistribution distribution_of(std::size_t which, const ReachTerms& terms) {
        last_reach_ = which;
        last_reach_terms_ = terms;
        return {terms, factors_.reaches[which]};
    }

    template <class AnyDistribution>
    Coded number(std::size_t which, const MeanTerms& terms, const AnyDistribution& distribution, const Axis& axis,
                 const Lanes& is_used, const Lanes& symbol) {
        const Lanes mean = AnyDistribution::mean_of(terms, factors_.means[which]);
        if (is_sampled_)
            sample(which, {terms, axis, is_used, symbol, mean, distribution.reach, AnyDistribution::floor_shift});
        return {symbol & is_used, mean};
    }

    void sample(std::size_t which, const Samples& samples);

    std::size_t group_step_;
    std::uint32_t group_ = 0;
    bool is_sampled_ = false;
    int pass_ = 0;
    Model model_;
    Factors factors_{model_};
    std::size_t last_reach_ = 0;
    ReachTerms last_reach_terms_;
    std::array<NormalEquations<mean_terms>, mean_count> mean_sums_{};
    std::array<NormalEquations<reach_terms>, reach_count> reach_sums_{};
    std::array<std::array<std::array<std::uint32_t, 2>, sizeof(ByteTable)>, flag_count> flag_counts_{};
};

}  // namespace kiln::blocks_rans
