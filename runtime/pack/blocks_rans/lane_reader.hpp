// The decoder's side of formats/blocks_rans: 32 rANS states that share one stream of 16-bit words. A state lies from
// 2^16 up to 2^32, and its lower half is the slot of its next symbol.
#pragma once

#include "formats/blocks_rans/plane_coder.hpp"
#include "runtime/pack/blocks_rans/plane_decoder.hpp"

namespace kiln::blocks_rans {
inline namespace KILN_LANES {

/// A binary search for the symbol that has a slot.
struct Search {
    KILN_LANES_INLINE Search(const Axis& axis, const Lanes& predicted)
        : mean(predicted), offset(axis.origin - (axis.step >> 1) - mean) {}

    /// `IsFull`: the axis has every symbol that the bits can name.
    template <bool IsFull>
    KILN_LANES_INLINE void halve(const auto& distribution, const Axis& axis, const Lanes& slot, int bit) {
        const Lanes stride = axis.step << bit;
        Lanes middle = distribution.slot_at(offset + stride);
        if constexpr (!IsFull) middle = select((symbol | 1 << bit) > axis.last, end_of_slots, middle);
        const Lanes is_below = middle > slot;
        start = select(is_below, start, middle);
        end = select(is_below, middle, end);
        symbol = symbol | unless(is_below, 1 << bit);
        offset = offset + unless(is_below, stride);
    }

    Lanes mean;
    Lanes offset;  ///< From the mean to where `symbol` starts.
    Lanes symbol = 0;
    Lanes start = first_slot;
    Lanes end = end_of_slots;
};

class LaneReader {
public:
    explicit LaneReader(const PlaneJob& job)
        : lower_(load_lanes(job.states.data())),
          upper_(load_lanes(job.states.data() + lane_count)),
          job_(job),
          factors_(job.model),
          next_(job.words.data()),
          end_(job.words.data() + job.words.size()) {}

    [[nodiscard]] bool ends_rightly() const { return next_ == end_ && !any(~(equal(upper_, 1) & equal(lower_, 0))); }

    static Lanes fetch(std::size_t /*row*/, std::size_t /*first*/, const Block& /*block*/) { return 0; }

    KILN_NOINLINE Lanes flag(std::size_t which, const Lanes& context, const Lanes& is_used, const Lanes& /*value*/) {
        const Lanes split = split_of(job_.model.flags[which], context);
        const Lanes is_clear = split > slot();
        advance(select(is_clear, first_slot, split), select(is_clear, split, end_of_slots), is_used);
        return unless(is_clear, is_used);
    }

    Coded endpoint(std::size_t which, const EndTerms& terms, const Axis& axis, int bits, const Lanes& is_used,
                   const Lanes& /*symbol*/) {
        const EndpointDistribution distribution(terms.reach, factors_.reaches[first_endpoint_reach + which]);
        Search search(axis, EndpointDistribution::mean_of(terms.mean, factors_.means[first_endpoint_mean + which]));
        KILN_KEEP_LOOP
        for (int bit = bits - 1; bit >= 0; --bit) search.halve<false>(distribution, axis, slot(), bit);
        return finish<false>(search, axis, is_used);
    }

    [[nodiscard]] IndexDistribution index_distribution(std::size_t row, const ReachTerms& terms) const {
        return {terms, factors_.reaches[row]};
    }

    template <PlaneKind Kind>
    KILN_LANES_INLINE Coded index(std::size_t texel, const MeanTerms& terms, const IndexDistribution& distribution,
                                  const Axis& axis, const Lanes& is_used, const Lanes& /*symbol*/) {
        constexpr bool is_full = Kind == PlaneKind::bc4;
        constexpr int bits = Kind == PlaneKind::bc1 ? 2 : Kind == PlaneKind::bc4 ? 3 : 4;
        Search search(axis, IndexDistribution::mean_of(terms, factors_.means[texel]));
        KILN_LANES_UNROLL
        for (int bit = bits - 1; bit >= 0; --bit) search.halve<is_full>(distribution, axis, slot(), bit);
        return finish<is_full>(search, axis, is_used);
    }

    /// A block that is not new repeats the one before it.
    KILN_NOINLINE void deliver(std::size_t row, std::size_t first, const Block& block, const Lanes& is_new) {
        const Plane& plane = job_.plane;
        const PlaneFormat format = plane.format();
        if (any(is_new)) pack_blocks(format.kind, block, is_new, raw_);
        const std::size_t count = std::min(lane_count, plane.header.columns - first);
        const std::size_t stride = plane.stride();
        std::byte* out = job_.blocks + plane.offset_of(row, first, plane.header.columns);
        for (std::size_t word = 0; word < format.words; ++word, out += sub_block_size) {
            std::uint64_t last = last_[word];
            for (std::size_t lane = 0; lane < count; ++lane) {
                last ^= (last ^ raw_[word][lane]) & static_cast<std::uint64_t>(lane_of(is_new, lane));
                store(out + lane * stride, last);
            }
            last_[word] = last;
        }
    }

private:
    [[nodiscard]] KILN_LANES_INLINE Lanes slot() const { return lower_ ^ first_slot; }

    /// Only a damaged stream has the one slot that lies past every symbol.
    template <bool IsFull>
    KILN_LANES_INLINE Coded finish(const Search& search, const Axis& axis, const Lanes& is_used) {
        advance(search.start, search.end, is_used);
        return {is_used & (IsFull ? search.symbol : min(search.symbol, axis.last)), search.mean};
    }

    /// The state becomes `upper * count + slot - start`, and takes a word if its upper half is then zero.
    KILN_LANES_INLINE void advance(const Lanes& start, const Lanes& end, const Lanes& is_used) {
        const Lanes count = end - start;
        const Lanes product = (upper_ * count) ^ first_slot;
        const Lanes sum = product + (slot() - start);
        const Lanes upper = select(is_used, multiply_high_unsigned(upper_, count) - (product > sum), upper_);
        const Lanes lower = select(is_used, sum ^ first_slot, lower_);
        const Lanes is_short = equal(upper, 0);
        // A damaged stream that runs out stays just past its end, and so never ends rightly.
        next_ = std::min(next_, end_ + 1);
        upper_ = upper | (is_short & lower);
        lower_ = unless(is_short, lower) | take_words(is_short, next_);
    }

    Lanes lower_;
    Lanes upper_;
    const PlaneJob& job_;
    Factors factors_;
    const std::byte* next_;
    const std::byte* end_;
    RawBlocks raw_{};
    BlockBits last_{};
};

inline bool read_plane(const PlaneJob& job, Workspace& workspace) {
    LaneReader reader(job);
    code_plane(reader, job.plane, workspace);
    return reader.ends_rightly();
}

}  // namespace KILN_LANES
}  // namespace kiln::blocks_rans
