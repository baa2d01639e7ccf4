// What the endpoints of a line are predicted from. They are coded by channel, the low one first, as offsets from the
// mean of the parent's texels.
#pragma once

#include "formats/blocks_rans/surroundings.hpp"

namespace kiln::blocks_rans {
inline namespace KILN_LANES {

/// For each of the four parent's texels over a block, its share of a line's own in 2^16.
inline std::array<Lanes, 4> quarter_shares(const Lanes& texels) {
    std::array<Lanes, 4> shares;
    Lanes total = 0;
    for (int quarter = 0; quarter < 4; ++quarter) {
        const Lanes bits = texels >> (quarter / 2 * 8 + quarter % 2 * 2);
        shares[quarter] = look_up({0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4}, (bits & 3) | (bits >> 2 & 12));
        total = total + shares[quarter];
    }
    for (Lanes& share : shares) share = quotient(share, INT16_MAX, max(total, 1)) << 1;
    return shares;
}

/// What the parent and the block above say about one channel.
struct ChannelHints {
    KILN_NOINLINE ChannelHints(const Surroundings& around, std::size_t channel, const std::array<Lanes, 4>& shares) {
        const auto at = [&](std::size_t y, std::size_t x) -> auto& { return around.window.texels[y][x][channel]; };
        const auto mean_of = [](const Lanes& a, const Lanes& b) { return (a + b) >> 1; };
        for (std::size_t quarter = 0; quarter < shares.size(); ++quarter)
            base = base + multiply_high_unsigned(max(at(1 + quarter / 2, 1 + quarter % 2), 0), shares[quarter]);
        base = min(base, max_value);
        ring = mean_of(mean_of(mean_of(at(0, 1), at(0, 2)), mean_of(at(3, 1), at(3, 2))),
                       mean_of(mean_of(at(1, 0), at(2, 0)), mean_of(at(1, 3), at(2, 3)))) -
               base;
        edge = mean_of(around.above.texels[1][channel], around.above.texels[2][channel]) - base;
        highest = max(max(at(1, 1), at(1, 2)), max(at(2, 1), at(2, 2))) - base;
        lowest = min(min(at(1, 1), at(1, 2)), min(at(2, 1), at(2, 2))) - base;
    }

    Lanes base = 0;  ///< The mean of the parent's texels that cover the line's own. The rest are offsets from it.
    Lanes ring;      ///< The mean of the window's border.
    Lanes edge;      ///< The middle of the row above.
    Lanes highest;
    Lanes lowest;
};

/// An endpoint of one channel. It is zeros until it has been coded.
struct CodedEnd {
    Lanes offset = 0;
    Lanes miss = 0;
};

using CodedEnds = std::array<CodedEnd, 2>;

struct EndTerms {
    MeanTerms mean;
    ReachTerms reach;
};

template <class Coder>
class EndpointCoder {
public:
    EndpointCoder(Coder& coder, const PlaneFormat& format, const Surroundings& around, const Lanes& is_used, Line& line)
        : coder_(coder),
          format_(format),
          around_(around),
          is_used_(is_used),
          line_(line),
          shares_(format.line_count > 1 ? quarter_shares(line.texels)
                                        : std::array<Lanes, 4>{1 << 14, 1 << 14, 1 << 14, 1 << 14}),
          first_hints_(around, 0, shares_) {}

    /// Returns those of the first channel.
    const CodedEnds& run() {
        code_first_channel();
        CodedEnds last = first_;
        for (std::size_t channel = 1; channel < format_.channels; ++channel) last = code_later_channel(channel, last);
        return first_;
    }

private:
    void code_first_channel() {
        const ChannelHints& hints = first_hints_;
        const Lanes parent_span = unless(line_.is_special, around_.window.span[0]);
        const Lanes if_flat = line_.is_flat & constant_term;
        const Lanes if_special = line_.is_special & constant_term;
        Lanes first_code = 0;
        Lanes last_code = line_.last_code[0] - line_.min_span;
        KILN_KEEP_LOOP
        for (std::size_t end = 0; end < 2; ++end) {
            const EndTerms terms = {
                {constant_term, first_[0].offset, hints.ring, hints.edge,
                 unless(line_.is_special, around_.above.span[0]), parent_span, hints.highest, hints.lowest, if_flat,
                 if_special},
                {constant_term, end == 0 ? parent_span : first_[0].miss, around_.contrast,
                 unless(line_.is_special, around_.above.endpoint_misses[end]), if_flat, if_special}};
            first_[end] = code_end(0, end, terms, first_code, last_code, hints.base);
            first_code = line_.codes[0][0] + line_.min_span;
            last_code = min(line_.last_code[0], line_.codes[0][0] + line_.max_span);
        }
    }

    /// It is likely to change along the line as it does in the blocks around.
    CodedEnds code_later_channel(std::size_t channel, const CodedEnds& last) {
        const ChannelHints hints(around_, channel, shares_);
        const Lanes first_span = first_[1].offset - first_[0].offset;
        const auto span_like = [&](const Color& other) {
            return multiply_high(quotient(other[channel], 512, max(other[0], 256)) << 4, first_span) << 3;
        };
        const Lanes like_above = span_like(around_.above.span);
        const Lanes like_parent = span_like(around_.window.span);
        CodedEnds ends;
        KILN_KEEP_LOOP
        for (std::size_t end = 0; end < 2; ++end) {
            const EndTerms terms = {
                {constant_term, ends[0].offset, hints.ring - first_hints_.ring, hints.edge - first_hints_.edge,
                 like_above, like_parent, first_[0].offset, first_[1].offset, last[0].offset, last[1].offset},
                {constant_term, first_span, distance(like_above, like_parent), last[0].miss, last[1].miss,
                 end == 0 ? hints.highest - hints.lowest : ends[0].miss}};
            ends[end] = code_end(channel, end, terms, 0, line_.last_code[channel], hints.base);
        }
        return ends;
    }

    KILN_NOINLINE CodedEnd code_end(std::size_t channel, std::size_t end, const EndTerms& terms,
                                    const Lanes& first_code, const Lanes& last_code, const Lanes& base) {
        const Lanes& step = line_.code_step[channel];
        const Axis axis = {line_.origin_of(end, channel) + first_code * step - base, step, last_code - first_code};
        const Lanes is_coded = is_used_ & (axis.last > 0);
        Lanes& code = line_.codes[end][channel];
        Coded coded = {0, 0};
        if (any(is_coded))
            coded = coder_.endpoint(2 * channel + end, terms, axis, format_.code_bits, is_coded, code - first_code);
        code = first_code + coded.symbol;
        const Lanes offset = (step > 0) & axis.position_of(coded.symbol);
        return {offset, is_coded & distance(offset, coded.mean)};
    }

    Coder& coder_;
    const PlaneFormat& format_;
    const Surroundings& around_;
    const Lanes& is_used_;
    Line& line_;
    std::array<Lanes, 4> shares_;
    ChannelHints first_hints_;
    CodedEnds first_;
};

}  // namespace KILN_LANES
}  // namespace kiln::blocks_rans
