// What the indices of a line are predicted from. They are coded row by row, as positions along the line.
#pragma once

#include "formats/blocks_rans/surroundings.hpp"

namespace kiln::blocks_rans {
inline namespace KILN_LANES {

/// A block's surroundings, as positions along one of its lines.
struct IndexHints {
    IndexHints(const Surroundings& around, const Projection& projection)
        : miss_above(projection.scaled(around.above.texel_miss)),
          contrast(projection.scaled(around.contrast)),
          one_value(projection.scaled(64)) {
        for (const std::size_t at : {1, 2, 4, 5, 6, 7, 8, 9, 10, 11, 13, 14})
            parent[at / 4][at % 4] = projection.position_of(around.window.texels[at / 4][at % 4]);
        KILN_KEEP_LOOP
        for (std::size_t at = 0; at < 4; ++at) {
            known[0][at + 1] = parent[0][1 + at / 2];
            known[1][at + 1] = projection.position_of(around.above.texels[at]);
            known[at + 2][0] = parent[1 + at / 2][0];
            known[at + 2][5] = parent[1 + at / 2][3];
        }
        known[1][0] = known[1][1];
        known[1][5] = known[1][4];
    }

    std::array<std::array<Lanes, 4>, 4> parent;

    /// The block's texels, with two rows above and a column on each side. The parent's stand in for those not known.
    std::array<std::array<Lanes, 6>, 6> known;

    Lanes miss_above;
    Lanes contrast;
    Lanes one_value;
};

/// A flat line has only its first index coded. Returns the sum of the misses. Most of a decoder's time is spent here,
/// so each format has its own copy.
template <PlaneKind Kind, class Coder>
KILN_NOINLINE Lanes code_indices(Coder& coder, IndexHints& hints, const Lanes& is_used, Line& line) {
    constexpr bool has_subsets = Kind == PlaneKind::bc7;
    auto& known = hints.known;
    Lanes misses = 0;
    Lanes flat_index = 0;
    Lanes is_open = is_used;
    KILN_KEEP_LOOP
    for (std::size_t y = 0; y < 4; ++y) {
        const IndexDistribution distribution = coder.index_distribution(
            y, {constant_term, hints.miss_above, hints.contrast, hints.one_value, misses >> 2, line.index_axis.step});
        const auto& over = hints.parent[1 + y / 2];
        const auto& below = hints.parent[2 + y / 2];
        KILN_KEEP_LOOP
        for (std::size_t x = 0; x < 4; ++x) {
            Lanes& index = line.indices[4 * y + x];
            const std::size_t own = 1 + x / 2;
            const Lanes is_on_line = has_subsets ? has_bit(line.texels, static_cast<int>(4 * y + x)) : -1;
            const Lanes is_coded = is_open & is_on_line;
            Coded coded = {0, 0};
            if (any(is_coded)) {
                const MeanTerms terms = {
                    constant_term,       over[own],           over[own + 1],
                    below[own],          known[y][x + 1],     known[y + 1][x],
                    known[y + 1][x + 1], known[y + 1][x + 2], x < 2 ? over[0] : known[y + 2][x - 1],
                    known[y + 2][x]};
                coded = coder.template index<Kind>(4 * y + x, terms, distribution, line.index_axis, is_coded, index);
            }
            flat_index = flat_index | (line.is_flat & coded.symbol);
            is_open = unless(line.is_flat & is_on_line, is_open);
            index = coded.symbol | (is_on_line & flat_index);

            const Lanes position = line.index_axis.position_of(index);
            known[y + 2][x + 1] = has_subsets ? select(is_on_line, position, over[own]) : position;
            misses = misses + (is_coded & min(distance(position, coded.mean), half_line));
        }
    }
    return misses;
}

}  // namespace KILN_LANES
}  // namespace kiln::blocks_rans
