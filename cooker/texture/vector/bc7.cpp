// BC7 encoding. The eight modes trade the precision of endpoints against that of indices and the number of subsets.
// Trying all partitions and rotations is slow, so a block's scatter picks the few that can win. Of those, the block
// takes the one whose error and size in the pack weigh least.
#include "cooker/texture/vector/bc7_candidate.hpp"
#include "cooker/texture/vector/kernels.hpp"
#include "cooker/texture/vector/likely_partitions.hpp"
#include "cooker/texture/vector/row_history.hpp"

HWY_BEFORE_NAMESPACE();
namespace kiln::cooker::HWY_NAMESPACE {
namespace {

constexpr RateModel rate_model{.share = 0.12F, .floor = 1.75F};

/// For the partition's number, and since neighbours rarely share such blocks' endpoints.
constexpr float subset_mode_bits = 15;

/// A block whose error is below these gains too little from two subsets, or from three.
constexpr float min_error_for_two = 6;
constexpr float min_error_for_three = 60;

template <std::size_t N>
Floats bits_of(const Fit<N>& fit, Floats texel_count, std::uint32_t endpoint_bits) {
    return bc7_endpoint_bits(fit, endpoint_bits) + bc7_index_bits(fit, texel_count);
}

/// Texels as modes 4 and 5 see them: three channels on one line, and one on a line of its own.
struct SplitTexels {
    SplitTexels(const Texels<4>& texels, Floats chosen_rotation) : rotation(chosen_rotation) {
        for (std::size_t at = 0; at < block_texels; ++at) {
            lone[at][0] = texels[at][alpha];
            for (std::size_t channel = 0; channel < 3; ++channel) {
                const Mask is_lone = equal(rotation, static_cast<float>(channel + 1));
                color[at][channel] = select(is_lone, texels[at][alpha], texels[at][channel]);
                update(is_lone, lone[at][0], texels[at][channel]);
            }
        }
        color_axis = find_principal_axis(color);
        lone_axis = find_principal_axis(lone);
    }

    Floats rotation;
    Texels<3> color;
    Texels<1> lone;
    PrincipalAxis<3> color_axis;
    PrincipalAxis<1> lone_axis;
};

/// The rotation that sets apart the colour channel which the others follow least.
Floats likely_rotation(const Texels<4>& texels, const PrincipalAxis<4>& principal) {
    const Covariance<4> whole = measure_covariance(texels, WholeBlock(), principal.mean);
    Shortlist<1> shortlist;
    for (std::size_t lone = 0; lone < 3; ++lone) {
        Covariance<4> others = whole;
        for (std::size_t channel = 0; channel < 4; ++channel) others[lone][channel] = others[channel][lone] = 0.0F;
        shortlist.add(static_cast<float>(lone + 1),
                      estimate_error(others, share_between_steps(3)) + whole[lone][lone] * share_between_steps(7));
    }
    return shortlist.numbers[0];
}

/// Mode 6.
Bc7Candidate with_one_line(const Fit<4>& fit, Floats bits) {
    Bc7Candidate candidate(6);
    candidate.add_line(fit, bits);
    candidate.color_indices = fit.indices;
    return candidate;
}

/// Mode 4 or 5, before its colours are added.
Bc7Candidate with_lone_channel(const SplitTexels& texels, std::uint32_t mode, std::uint32_t index_bits) {
    const LinePrecision precision{bc7_modes[mode].alpha_bits, SharedBit::none, index_bits};
    const Fit<1> fit = fit_bc7_line(texels.lone, texels.lone_axis, precision);
    Bc7Candidate candidate(mode);
    candidate.rotation = texels.rotation;
    candidate.swaps_indices = index_bits == bc7_modes[mode].second_index_bits ? 0.0F : 1.0F;
    candidate.add_line(fit, bits_of(fit, float{block_texels}, precision.endpoint_bits), 0, alpha);
    candidate.alpha_indices = fit.indices;
    return candidate;
}

Bc7Candidate with_colors(Bc7Candidate candidate, const Fit<3>& fit, Floats bits) {
    candidate.add_line(fit, bits);
    candidate.color_indices = fit.indices;
    return candidate;
}

/// One start puts all texels on the second step, with which mode 5 can hit any one colour exactly.
Fit<3> fit_colors(const SplitTexels& texels, std::uint32_t mode, std::uint32_t index_bits) {
    const LinePrecision precision{bc7_modes[mode].color_bits, SharedBit::none, index_bits};
    Fit<3> fit = fit_bc7_line(texels.color, texels.color_axis, precision);
    keep_better(fit, fit_bc7_indices(texels.color, texels.color_axis, filled<block_texels>(1.0F), precision));
    return fit;
}

/// The `Encoder` of `encode_rows`.
class Bc7Encoder {
public:
    HWY_INLINE explicit Bc7Encoder(const BlockRows<Rgba8>& rows)
        : rows_(rows), mode_5_history_(true), mode_6_history_(true), kept_(6), found_(6) {}

    void encode(const Texels<4>& texels) {
        begin(texels);
        const PrincipalAxis<4> principal = find_principal_axis(texels);
        const SplitTexels upright(texels, 0.0F);
        const Fit<4> line = fit_bc7_line(texels, principal, precision_of(6));
        const Fit<3> colors = fit_colors(upright, 5, 2);
        const Bc7Candidate alpha_of_mode_5 = with_lone_channel(upright, 5, 2);
        min_error_ = min(line.error, colors.error + alpha_of_mode_5.error);

        if (any(~is_opaque_)) add_mode_4(upright, ~is_opaque_);
        add_rotated(SplitTexels(texels, likely_rotation(texels, principal)));
        add_opaque_subsets(upright.color);
        add_translucent_subsets(texels);

        const Floats lambda = lambda_for(rows_, rate_model, principal, min_error_);
        const auto mode_5 = mode_5_history_.selector_for(upright.color, upright.color_axis, colors, lambda);
        add(with_colors(alpha_of_mode_5, mode_5.fit, mode_5.bits), all_lanes());
        const auto mode_6 = mode_6_history_.selector_for(texels, principal, line, lambda);
        add(with_one_line(mode_6.fit, mode_6.bits), ~is_opaque_ | equal(min_alpha(mode_6.fit.ends), 255.0F));
        choose(lambda);
    }

    void keep(Mask is_repeat) {
        update(~is_repeat, kept_, found_);
        mode_5_history_.add(kept_.first_line<3>(precision_of(5).steps()),
                            equal(kept_.mode, 5.0F) & equal(kept_.rotation, 0.0F));
        mode_6_history_.add(kept_.first_line<4>(precision_of(6).steps()), equal(kept_.mode, 6.0F));
    }

    void store(std::uint32_t column, std::uint32_t row) const {
        const std::array<Bc7Block, lane_count> blocks = blocks_of(kept_);
        for (std::uint32_t lane = 0; lane < used_lanes(rows_, row); ++lane)
            kiln::store(rows_.block(column, row + lane), pack_bc7(blocks[lane]));
    }

private:
    void begin(const Texels<4>& texels) {
        candidates_.clear();
        is_opaque_ = all_lanes();
        for (const Color<4>& texel : texels) is_opaque_ = is_opaque_ & equal(texel[alpha], 255.0F);
    }

    void add(const Bc7Candidate& candidate, Mask is_allowed) {
        Floats& error = candidates_.emplace_back(candidate).error;
        update(~is_allowed, error, huge);
        min_error_ = min(min_error_, error);
    }

    void add_split(const SplitTexels& texels, std::uint32_t mode, std::uint32_t color_index_bits,
                   std::uint32_t lone_index_bits, Mask is_allowed) {
        const Fit<3> colors = fit_colors(texels, mode, color_index_bits);
        add(with_colors(with_lone_channel(texels, mode, lone_index_bits), colors,
                        bits_of(colors, float{block_texels}, bc7_modes[mode].color_bits)),
            is_allowed);
    }

    void add_mode_4(const SplitTexels& texels, Mask is_allowed) {
        add_split(texels, 4, 2, 3, is_allowed);
        add_split(texels, 4, 3, 2, is_allowed);
    }

    void add_rotated(const SplitTexels& texels) {
        add_split(texels, 5, 2, 2, all_lanes());
        add_mode_4(texels, all_lanes());
    }

    template <std::uint32_t Subsets, std::size_t N>
    void add_partition(const Texels<N>& texels, Floats partition, std::initializer_list<std::uint32_t> modes,
                       Mask is_allowed) {
        const std::array<PerTexel, Subsets> members = members_of<Subsets>(partition);
        std::array<PrincipalAxis<N>, Subsets> spreads;
        for (std::size_t subset = 0; subset < Subsets; ++subset)
            spreads[subset] = find_principal_axis(texels, members[subset]);
        for (const std::uint32_t mode : modes) {
            Bc7Candidate candidate(mode);
            candidate.partition = partition;
            candidate.bits = subset_mode_bits;
            for (std::size_t subset = 0; subset < Subsets; ++subset) {
                const Fit<N> fit = fit_bc7_line(texels, spreads[subset], precision_of(mode), members[subset]);
                candidate.add_line(fit, bits_of(fit, spreads[subset].count, bc7_modes[mode].color_bits), subset);
                copy_members(members[subset], fit.indices, candidate.color_indices);
            }
            add(candidate, is_allowed);
        }
    }

    void add_opaque_subsets(const Texels<3>& colors) {
        const Mask wants_two = is_opaque_ & (min_error_ > min_error_for_two);
        if (!any(wants_two)) return;
        const auto [best, next] = likely_partitions<2, 2>(colors, partition_count, share_between_steps(5));
        add_partition<2>(colors, best, {1, 3}, wants_two);
        add_partition<2>(colors, next, {1}, wants_two);

        const Mask wants_three = is_opaque_ & (min_error_ > min_error_for_three);
        if (!any(wants_three)) return;
        for (const std::uint32_t mode : {0, 2}) {
            const auto [partition] = likely_partitions<3, 1>(colors, 1U << bc7_modes[mode].partition_bits,
                                                             share_between_steps(precision_of(mode).steps()));
            add_partition<3>(colors, partition, {mode}, wants_three);
        }
    }

    void add_translucent_subsets(const Texels<4>& texels) {
        const Mask wants_two = ~is_opaque_ & (min_error_ > min_error_for_two);
        if (!any(wants_two)) return;
        for (const Floats& partition : likely_partitions<2, 2>(texels, partition_count, share_between_steps(3)))
            add_partition<2>(texels, partition, {7}, wants_two);
    }

    void choose(Floats lambda) {
        Floats least = huge;
        for (const Bc7Candidate& candidate : candidates_) {
            const Floats cost = candidate.error + lambda * candidate.bits;
            update(cost < least, found_, candidate);
            least = min(least, cost);
        }
    }

    const BlockRows<Rgba8>& rows_;
    RowHistory<3, Bc7Line<3, 5>> mode_5_history_;
    RowHistory<4, Bc7Line<4, 6>> mode_6_history_;
    Bc7Candidate kept_;

    // Of the block in hand:
    Bc7Candidate found_;
    std::vector<Bc7Candidate> candidates_;
    Floats min_error_;
    Mask is_opaque_;
};

}  // namespace

void encode_bc7(const BlockRows<Rgba8>& rows) {
    encode_rows<Bc7Encoder, 4>(rows, 0);
}

}  // namespace kiln::cooker::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
