// The encoder's side of formats/blocks_rans. rANS writes backwards, so it first lists the slots of every symbol.
#pragma once

#include <vector>

#include "cooker/pack/blocks_rans/source_blocks.hpp"

namespace kiln::blocks_rans {

class LaneWriter : public SourceBlocks {
public:
    LaneWriter(const SourceBlocks& source, const Model& model) : SourceBlocks(source), model_(model), factors_(model) {}

    Lanes flag(std::size_t which, const Lanes& context, const Lanes& is_used, const Lanes& value) {
        const Lanes split = split_of(model_.flags[which], context);
        add(select(value, split, first_slot), select(value, end_of_slots, split), is_used);
        return value & is_used;
    }

    Coded endpoint(std::size_t which, const EndTerms& terms, const Axis& axis, int /*bits*/, const Lanes& is_used,
                   const Lanes& symbol) {
        const EndpointDistribution distribution(terms.reach, factors_.reaches[first_endpoint_reach + which]);
        return number(first_endpoint_mean + which, terms.mean, distribution, axis, is_used, symbol);
    }

    [[nodiscard]] IndexDistribution index_distribution(std::size_t row, const ReachTerms& terms) const {
        return {terms, factors_.reaches[row]};
    }

    template <PlaneKind Kind>
    Coded index(std::size_t texel, const MeanTerms& terms, const IndexDistribution& distribution, const Axis& axis,
                const Lanes& is_used, const Lanes& symbol) {
        return number(texel, terms, distribution, axis, is_used, symbol);
    }

    /// The states, and then the words.
    std::vector<std::uint16_t> finish() {
        std::array<std::uint32_t, lane_count> states{};
        states.fill(1 << 16);
        std::vector<std::uint16_t> words;
        for (; !steps_.empty(); steps_.pop_back()) {
            const Step& step = steps_.back();
            for (std::size_t lane = lane_count; lane-- > 0;) {
                const std::uint32_t count = unsigned_of(step.count.values[lane]);
                if (count == 0) continue;
                std::uint32_t& state = states[lane];
                if (state >> 16 >= count) {
                    words.push_back(static_cast<std::uint16_t>(state));
                    state >>= 16;
                }
                state = (state / count << 16) + state % count + unsigned_of(step.start.values[lane]);
            }
        }
        for (const int shift : {16, 0}) {
            for (std::size_t lane = lane_count; lane-- > 0;)
                words.push_back(static_cast<std::uint16_t>(states[lane] >> shift));
        }
        return {words.rbegin(), words.rend()};
    }

private:
    struct Step {
        Lanes start;
        Lanes count;  ///< Zero in a lane that is not used.
    };

    template <class AnyDistribution>
    Coded number(std::size_t which, const MeanTerms& terms, const AnyDistribution& distribution, const Axis& axis,
                 const Lanes& is_used, const Lanes& symbol) {
        const Lanes mean = AnyDistribution::mean_of(terms, factors_.means[which]);
        add(distribution.start_of(axis, mean, symbol), distribution.start_of(axis, mean, symbol + 1), is_used);
        return {symbol & is_used, mean};
    }

    void add(const Lanes& start, const Lanes& end, const Lanes& is_used) {
        steps_.push_back({start ^ first_slot, (end - start) & is_used});
    }

    const Model& model_;
    Factors factors_;
    std::vector<Step> steps_;
};

}  // namespace kiln::blocks_rans
