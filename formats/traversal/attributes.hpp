// Predicts one attribute after another, a vertex at a time. Each vertex names a guess, and what that leaves over is
// coded with the sizes of its neighbours' residuals as its context.
#pragma once

#include <utility>

#include "formats/float_grid.hpp"
#include "formats/traversal/shapes.hpp"

namespace kiln {

/// What an attribute can be predicted from, beyond its neighbours.
enum class AttributeRole : std::uint8_t { other, position, uv, normal, octahedral_normal };

/// Up to four numbers of equal width in every vertex.
struct CodedAttribute {
    AttributeRole role = AttributeRole::other;
    std::uint32_t count = 0;
    std::uint32_t first_bit = 0;
    std::uint32_t spacing = 0;  ///< In bits, from one number to the next.
    std::uint32_t width = 0;    ///< In bits.
    FloatGrid grid;
    std::uint32_t one = 0;  ///< The length of a normal.
};

inline constexpr std::uint32_t attribute_count_bits = 6;

enum class Guess : std::uint8_t {
    across,
    strip,  ///< From the three vertices before.
    around,
    newer,
    older,
    duplicate,
    by_shape,        ///< A normal of the surface, or else the UV map of `across`.
    by_wider_shape,  ///< A normal of the surface on all sides of a seam, or else the UV map of `around`.

    // A position has no shape to go by. It is either guessed, or names a duplicate: an earlier vertex at the same
    // place.
    first_candidate = duplicate,
    second_candidate = by_shape,
    by_distance = by_wider_shape,
};

/// One symbol.
struct Choice {
    Guess guess = Guess::across;
    bool is_exact = false;  ///< Then no residuals follow.

    static Choice of(std::uint32_t symbol) { return {static_cast<Guess>(symbol / 2), symbol % 2 != 0}; }
    [[nodiscard]] std::uint32_t symbol() const { return static_cast<std::uint32_t>(guess) * 2 + (is_exact ? 1 : 0); }
};

/// For each component, the size that its residual is expected to have, in quarters.
using ExpectedSizes = std::array<std::uint16_t, 4>;

/// Moves an expectation halfway to what was seen.
constexpr std::uint16_t revised(std::uint16_t expected, std::uint32_t size_symbol) {
    return static_cast<std::uint16_t>((expected + 4 * size_symbol) / 2);
}

class AttributePredictor {
public:
    explicit AttributePredictor(const Surface& surface) : surface_(surface) {
        for (std::uint32_t slot = 0; slot <= surface.vertex_count; ++slot) {
            duplicates_[slot] = 0;
            rings_[slot] = static_cast<Slot>(slot);
            positions_[slot] = {};
        }
        others_[0] = {};
        sizes_[0] = {};
    }

    void start(const CodedAttribute& attribute) {
        attribute_ = attribute;
        values_ = is_position() ? &positions_ : &others_;
        if (attribute.role >= AttributeRole::normal) sum_normals(surface_, positions_, normals_);
        last_symbol_ = 0;
        models_ = Models();
    }

    [[nodiscard]] const Values& values(Slot slot) const { return (*values_)[slot]; }
    [[nodiscard]] bool is_position() const { return attribute_.role == AttributeRole::position; }

    /// Up to two likely duplicates. Across a seam, the edge from a neighbour runs again, the other way, from its
    /// duplicate.
    [[nodiscard]] std::array<Slot, 2> duplicate_candidates(Slot slot) const {
        std::array<Slot, 2> candidates{};
        for (const auto side : {&Stencil::before, &Stencil::after}) {
            const Slot neighbour = surface_.stencils[slot].*side;
            if (neighbour >= slot) continue;
            Slot other = rings_[neighbour];
            for (int left = max_duplicates; left > 0 && other != neighbour; --left, other = rings_[other]) {
                const Slot found = surface_.stencils[other].*side;
                if (found < slot && candidates[1] == 0 && found != candidates[0])
                    candidates[candidates[0] == 0 ? 0 : 1] = found;
            }
        }
        return candidates;
    }

    /// `duplicate` is before `slot`, and not zero.
    void set_duplicate(Slot slot, Slot duplicate) {
        duplicates_[slot] = duplicate;
        rings_[slot] = std::exchange(rings_[duplicate], slot);
    }
    [[nodiscard]] Slot duplicate_of(Slot slot) const { return duplicates_[slot]; }

    [[nodiscard]] Values guess(Guess guess, Slot slot) const {
        const Stencil& stencil = surface_.stencils[slot];
        if (guess >= Guess::by_shape && attribute_.role >= AttributeRole::normal) return guess_normal(guess, slot);
        if (guess >= Guess::by_shape)
            return continue_map(positions_, others_, guess == Guess::by_shape ? stencil.across : stencil.around, slot);

        const auto back = [&](int steps) { return static_cast<Slot>(std::max(slot - steps, 0)); };
        Parallelogram by = stencil.across;
        if (guess == Guess::strip) by = {back(1), back(3), back(2)};
        if (guess == Guess::around)
            by = stencil.around.a != 0 ? stencil.around : Parallelogram{back(1), back(3), back(4)};
        if (guess == Guess::newer) by = {by.a, 0, 0};
        if (guess == Guess::older) by = {by.b != 0 ? by.b : back(2), 0, 0};
        if (guess == Guess::duplicate) by = {duplicates_[slot], 0, 0};
        return values(by.a) + values(by.b) - values(by.c);
    }

    /// `is_on_seam`: the vertex has a duplicate, or for a position is offered one.
    SymbolModel& choice_model(Slot slot, bool is_on_seam) {
        const Stencil& stencil = surface_.stencils[slot];
        const std::size_t shape = stencil.across.b == stencil.across.c ? 0 : stencil.around.a == 0 ? 1 : 2;
        return models_.choices[is_on_seam ? 3 : shape][last_symbol_];
    }

    SymbolModel& distance_model() { return models_.distance; }
    SymbolModel& residual_model(std::uint16_t expected) { return models_.residuals[(expected + 1) / 2]; }

    [[nodiscard]] ExpectedSizes expected_sizes(Slot slot) const {
        const Parallelogram& across = surface_.stencils[slot].across;
        // All four at once. They are too small to carry into each other.
        constexpr std::uint64_t each = 0x0001000100010001;
        const auto sizes_of = [&](std::size_t other) { return std::bit_cast<std::uint64_t>(sizes_[other]); };
        const std::uint64_t sum =
            2 * sizes_of(slot - 1) + sizes_of(across.a) + sizes_of(across.b != 0 ? across.b : across.a);
        return std::bit_cast<ExpectedSizes>((sum + 2 * each) / 4 & 0xFF * each);
    }

    /// Sets a vertex to `values`, and lets the caller add its residuals and revise its sizes in place.
    std::pair<Values&, ExpectedSizes&> add(Slot slot, Choice choice, const Values& values) {
        last_symbol_ = choice.symbol();
        return {(*values_)[slot] = values, sizes_[slot] = expected_sizes(slot)};
    }

private:
    static constexpr int max_duplicates = 4;

    struct Models {
        /// A residual's model starts out as if it had seen a few sizes around the one that it expects.
        Models() {
            for (int halves = 0; halves < std::ssize(residuals); ++halves) {
                for (const int off : {0, 3, -2, 5, -4, 2, -1, 1})
                    residuals[halves].learn(std::clamp<int>((halves + off) / 2, 0, size_escape));
            }
        }

        std::array<std::array<SymbolModel, symbol_count>, 4> choices;
        std::array<SymbolModel, std::size_t{2} * symbol_count> residuals;
        SymbolModel distance;
    };

    [[nodiscard]] Values guess_normal(Guess guess, Slot slot) const {
        Direction sum = normals_[slot];
        Slot other = guess == Guess::by_wider_shape ? rings_[slot] : slot;
        for (int left = max_duplicates; left > 0 && other != slot; --left, other = rings_[other])
            add_to(sum, normals_[other]);
        return attribute_.role == AttributeRole::normal ? to_unit(sum, attribute_.one)
                                                        : to_octahedron(sum, attribute_.one);
    }

    const Surface& surface_;
    CodedAttribute attribute_;
    Models models_;
    std::uint32_t last_symbol_ = 0;

    BySlot<Values> positions_;
    BySlot<Values> others_;
    BySlot<Values>* values_ = &others_;
    BySlot<Direction> normals_;
    BySlot<ExpectedSizes> sizes_;
    BySlot<Slot> duplicates_;  ///< Zero for none.
    BySlot<Slot> rings_;       ///< The next in the circle of all that share a position.
};

}  // namespace kiln
