// What the block formats have in common: texels that lie on a line between two endpoints.
#pragma once

#include "formats/blocks_rans/distribution.hpp"

namespace kiln::blocks_rans {
inline namespace KILN_LANES {

/// A channel's values run from 0 to this, which is 255 with six more bits.
inline constexpr int max_value = 255 * 64;

/// Positions along a line run from minus this at its low end to this at its high end.
inline constexpr int half_line = 1024;

/// Green, red, blue and alpha, or as many of those as the format has.
using Color = std::array<Lanes, max_channels>;

struct Line {
    // These follow from the block's mode.
    Lanes texels;      ///< A bit for each that is on the line. Zero: the block has no such line.
    Lanes is_special;  ///< A mask of lanes whose endpoints follow other rules than most.
    Color code_step;   ///< The value of a code of 1.
    Color last_code;   ///< Zero for a channel that the line lacks.
    Lanes min_span;    ///< Of the first channel's high code above its low one.
    Lanes max_span;
    Lanes shared_bit_count;  ///< BC7's low bits, each of which serves all channels of one or both ends.
    Axis index_axis;

    // These are coded.
    Lanes is_flat;                     ///< A mask of lanes whose indices are all equal.
    std::array<Lanes, 2> shared_bits;  ///< Masks.
    std::array<Color, 2> codes;
    std::array<Lanes, texel_count> indices;  ///< From the low end to the high one.

    [[nodiscard]] Lanes origin_of(std::size_t end, std::size_t channel) const {
        return shared_bits[end] & code_step[channel] >> 1;
    }

    [[nodiscard]] Lanes value_of(std::size_t end, std::size_t channel) const {
        return origin_of(end, channel) + codes[end][channel] * code_step[channel];
    }
};

/// The lines of a block, and what chooses their shape.
struct Block {
    Lanes mode;
    Lanes partition;
    std::array<Line, max_lines> lines;
};

/// The blocks of the lanes as they are in memory, by their words of 64 bits.
using RawBlocks = std::array<SubBlocks, 2>;

/// A line of that many steps, with index 0 at its low end.
constexpr int index_step_for(int steps) {
    return 2 * half_line / steps;
}

/// A line's endpoints as values.
struct Segment {
    KILN_NOINLINE Segment(const Line& line, std::size_t channel_count) : channels(channel_count) {
        for (std::size_t channel = 0; channel < channels; ++channel) {
            const Lanes low = line.value_of(0, channel);
            span[channel] = line.value_of(1, channel) - low;
            middle[channel] = low + (span[channel] >> 1);
        }
    }

    [[nodiscard]] Lanes value_at(const Lanes& position, std::size_t channel) const {
        return middle[channel] + multiply_high(position << 4, span[channel] << 1);
    }

    std::size_t channels;
    Color middle;
    Color span;
};

/// Finds the position along a line that is nearest to a colour.
class Projection {
public:
    explicit Projection(const Segment& segment) : segment_(segment), length_(min_length) {
        for (std::size_t channel = 0; channel < segment.channels; ++channel)
            length_ = max(length_, abs(segment.span[channel]));
        per_value_ = quotient(1, 1 << 22, length_);
        axis_[0] = per_value_;
        if (segment.channels == 1) return;

        // The span with its largest part as 2^14, and the square of its length as 2^12 and up.
        Lanes square = 0;
        for (std::size_t channel = 0; channel < segment.channels; ++channel) {
            axis_[channel] = quotient(segment.span[channel], 512, length_) << 5;
            square = square + multiply_high(axis_[channel], axis_[channel]);
        }
        const Lanes scale = quotient(per_value_ >> 2, 1 << 11, max(square, 1 << 12) >> 3);
        for (std::size_t channel = 0; channel < segment.channels; ++channel)
            axis_[channel] = multiply_high(axis_[channel], scale) << 2;
    }

    [[nodiscard]] Lanes position_of(const Color& color) const {
        const auto part = [&](std::size_t channel) {
            return multiply_high((color[channel] - segment_.middle[channel]) << 1, axis_[channel]);
        };
        Lanes sum = part(0);
        for (std::size_t channel = 1; channel < segment_.channels; ++channel) sum = sum + part(channel);
        return clamp(sum, -max_position / 16, max_position / 16) << 4;
    }

    /// A difference in value, as one in position.
    [[nodiscard]] Lanes scaled(const Lanes& difference) const {
        return clamp(multiply_high(difference, per_value_), 0, max_position / 32) << 5;
    }

    /// The largest span of any channel.
    [[nodiscard]] const Lanes& length() const { return length_; }

private:
    static constexpr int min_length = 3 * 64;
    static constexpr int max_position = 3 * half_line;

    const Segment& segment_;
    Color axis_;
    Lanes length_;
    Lanes per_value_;
};

/// Gives the values of a block's last texels. They are close to what a GPU gives, which serves to predict.
KILN_NOINLINE inline void find_last_texels(const Block& block, const PlaneFormat& format, std::span<Color> texels) {
    for (std::size_t number = 0; number < format.line_count; ++number) {
        const Line& line = block.lines[number];
        if (number > 0 && !any(~equal(line.texels, 0))) break;
        const Segment segment(line, format.channels);
        for (std::size_t channel = 0; channel < format.channels; ++channel) {
            for (std::size_t at = 0, texel = texel_count - texels.size(); at < texels.size(); ++at, ++texel) {
                Lanes value = segment.value_at(line.index_axis.position_of(line.indices[texel]), channel);
                if (format.line_count > 1) {
                    const Lanes has_it = has_bit(line.texels, static_cast<int>(texel)) & (line.last_code[channel] > 0);
                    value = select(has_it, value, number == 0 ? max_value : texels[at][channel]);
                }
                texels[at][channel] = value;
            }
        }
    }
}

}  // namespace KILN_LANES
}  // namespace kiln::blocks_rans
