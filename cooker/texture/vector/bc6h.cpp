// BC6H encoding. Lines are fitted to the bits of the half floats, so error is relative: a sun and the sky beside it
// count alike. The line is then rounded for each mode, of which the precise ones can store only short lines.
#include "cooker/texture/blocks/bc6h.hpp"

#include "cooker/texture/vector/kernels.hpp"
#include "cooker/texture/vector/likely_partitions.hpp"
#include "cooker/texture/vector/rounding.hpp"

HWY_BEFORE_NAMESPACE();
namespace kiln::cooker::HWY_NAMESPACE {
namespace {

/// A decoder interpolates sixteen bits, and then takes 31/64 of that, rounded down.
constexpr float largest_value = 0xFFFF;
constexpr float values_per_half = 64.0F / 31;

/// Codes decode to the middle of their step, except that the extremes stay extremes.
class HalfGrid {
public:
    HWY_INLINE explicit HalfGrid(std::uint32_t bits)
        : step_(static_cast<float>(0x10000 >> bits)),
          middle_(static_cast<float>(0x8000 >> bits)),
          last_(static_cast<float>((1 << bits) - 1)) {}

    [[nodiscard]] HWY_INLINE Floats code_of(Floats value, float shift = 0) const {
        return round(clamp((value - middle_) * (1 / step_) + shift, 0.0F, last_));
    }
    [[nodiscard]] HWY_INLINE Floats nearest(Floats value, float shift = 0) const {
        const Floats code = code_of(value, shift);
        return select(equal(code, 0.0F), 0.0F, select(equal(code, last_), largest_value, code * step_ + middle_));
    }

private:
    float step_;
    float middle_;
    float last_;
};

/// A `Bc6hBlock` in each lane.
struct Candidate {
    Floats mode;
    Floats partition;
    std::array<Color<3>, 4> codes;
    PerTexel indices;
    Floats error;
};

void keep_better(Candidate& best, const Candidate& other) {
    const Mask is_better = other.error < best.error;
    update(is_better, best.mode, other.mode);
    update(is_better, best.partition, other.partition);
    update(is_better, best.codes, other.codes);
    update(is_better, best.indices, other.indices);
    update(is_better, best.error, other.error);
}

Texels<3> load_halves(const Pixels<Rgba16f>& pixels, std::uint32_t column, std::uint32_t row) {
    const std::array words = {load_words(pixels, column, row, 0), load_words(pixels, column, row, 1)};
    Texels<3> texels;
    for (std::size_t at = 0; at < block_texels; ++at) {
        for (int channel = 0; channel < 3; ++channel) {
            const Floats half = bit_field(words[channel / 2][at], channel % 2 * 16, 16);
            texels[at][channel] = select(half > 0.0F, (half + 0.5F) * values_per_half, 0.0F);
        }
    }
    return texels;
}

IdealLine<3> fit_unrounded(const Texels<3>& texels, const PerTexel& members, const BptcRamp& ramp) {
    const PrincipalAxis<3> principal = find_principal_axis(texels, members);
    IdealLine<3> line =
        solve_line(texels, principal, spread_indices(principal.places, 0.0F, ramp.steps, ramp.steps), ramp, members);
    for (int turn = 0; turn < 2; ++turn)
        line = solve_line(texels, principal, choose_indices<Choice::projected>(texels, line.ends, ramp).indices, ramp,
                          members);
    return line;
}

Mask differences_fit(const Candidate& candidate, const Bc6hMode& mode) {
    Mask fits = all_lanes();
    for (std::size_t channel = 0; channel < 3 && mode.difference_bits[channel] != 0; ++channel) {
        const auto limit = static_cast<float>(1 << (mode.difference_bits[channel] - 1));
        for (std::uint32_t end = 1; end < 2 * mode.subset_count; ++end)
            fits = fits & (abs(candidate.codes[end][channel] - candidate.codes[0][channel]) < limit);
    }
    return fits;
}

/// Rounds one subset's line for a mode, and adds it to the candidate.
void add_line(Candidate& candidate, std::size_t subset, const Texels<3>& texels, const PerTexel& members,
              const IdealLine<3>& line, const Bc6hMode& mode, const BptcRamp& ramp) {
    const HalfGrid grid(mode.endpoint_bits);
    Endpoints<3> ends;
    round_line(line, grid, grid, 2, ends);
    Fit<3> fit = choose_indices<Choice::projected>(texels, ends, ramp, members);
    // The differences count from the endpoint that the first texel is nearer to.
    if (subset == 0) swap_endpoints(fit.indices[0] * 2.0F > fit.steps, fit);
    for (std::size_t end = 0; end < 2; ++end) {
        for (std::size_t channel = 0; channel < 3; ++channel)
            candidate.codes[2 * subset + end][channel] = grid.code_of(fit.ends[end][channel]);
    }
    copy_members(members, fit.indices, candidate.indices);
    candidate.error += fit.error;
}

/// Tries every mode that has this many subsets.
void try_modes(Candidate& best, const Texels<3>& texels, Floats partition, std::span<const PerTexel> members) {
    const BptcRamp ramp(members.size() == 1 ? 15.0F : 7.0F);
    std::array<IdealLine<3>, 2> lines;
    for (std::size_t subset = 0; subset < members.size(); ++subset)
        lines[subset] = fit_unrounded(texels, members[subset], ramp);
    for (std::size_t number = 0; number < bc6h_modes.size(); ++number) {
        const Bc6hMode& mode = bc6h_modes[number];
        if (mode.subset_count != members.size()) continue;
        Candidate candidate{static_cast<float>(number), partition, {}, {}, 0.0F};
        for (std::size_t subset = 0; subset < members.size(); ++subset)
            add_line(candidate, subset, texels, members[subset], lines[subset], mode, ramp);
        update(~differences_fit(candidate, mode), candidate.error, huge);
        keep_better(best, candidate);
    }
}

Candidate best_candidate(const Texels<3>& texels) {
    Candidate best{0.0F, 0.0F, {}, {}, huge};
    try_modes(best, texels, 0.0F, std::array<PerTexel, 1>{filled<block_texels>(1.0F)});
    for (const Floats& partition : likely_partitions<2, 2>(texels, bc6h_partition_count, share_between_steps(7)))
        try_modes(best, texels, partition, members_of<2>(partition));
    return best;
}

std::array<Bc6hBlock, lane_count> blocks_of(const Candidate& candidate) {
    std::array<Bc6hBlock, lane_count> blocks;
    scatter(candidate.mode, blocks, &Bc6hBlock::mode);
    scatter(candidate.partition, blocks, &Bc6hBlock::partition);
    scatter(candidate.indices, blocks, &Bc6hBlock::indices);
    for (std::size_t end = 0; end < candidate.codes.size(); ++end) {
        for (int channel = 0; channel < 3; ++channel) {
            const LaneNumbers codes = to_numbers(candidate.codes[end][channel]);
            for (std::size_t lane = 0; lane < lane_count; ++lane) blocks[lane].endpoints[end][channel] = codes[lane];
        }
    }
    return blocks;
}

}  // namespace

void encode_bc6h(const BlockRows<Rgba16f>& rows) {
    for (std::uint32_t row = rows.first_row; row < rows.end_row(); row += lane_count) {
        for (std::uint32_t column = 0; column < rows.columns(); ++column) {
            const auto blocks = blocks_of(best_candidate(load_halves(rows.pixels, column, row)));
            for (std::uint32_t lane = 0; lane < used_lanes(rows, row); ++lane)
                store(rows.block(column, row + lane), pack_bc6h(blocks[lane]));
        }
    }
}

}  // namespace kiln::cooker::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
