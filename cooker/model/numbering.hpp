#pragma once

#include <glm/vec3.hpp>

#include "cooker/base/bytes.hpp"

namespace kiln::cooker {

/// Equal rows share a number. Numbers count up from zero in order of first appearance.
struct Numbering {
    std::vector<std::uint32_t> numbers;  ///< For each row.
    std::vector<std::uint32_t> firsts;   ///< For each number, the first row that has it.
};

/// Rows are compared by their bytes, of which each has a multiple of four.
/// meshoptimizer's remapping does the same, but only for a whole number of triangles.
Numbering number_rows(ByteSpan rows, std::size_t row_size);

/// Positions are compared by value, so -0 equals 0.
Numbering number_positions(std::vector<glm::vec3> positions);

/// The reverse of a list of numbers: for each number, the places in the list that have it, in rising order.
class PlacesByNumber {
public:
    /// Each of `numbers` is below `count`.
    PlacesByNumber(std::span<const std::uint32_t> numbers, std::size_t count);

    [[nodiscard]] std::span<const std::uint32_t> of(std::size_t number) const {
        return std::span(places_).subspan(starts_[number], starts_[number + 1] - starts_[number]);
    }

private:
    std::vector<std::uint32_t> starts_;
    std::vector<std::uint32_t> places_;
};

/// A set of numbers below a bound.
class NumberSet {
public:
    explicit NumberSet(std::size_t bound) : is_member_(bound) {}

    void insert(std::uint32_t number) {
        if (!is_member_[number]) members_.push_back(number);
        is_member_[number] = true;
    }

    /// In the order in which they came.
    [[nodiscard]] std::span<const std::uint32_t> members() const { return members_; }

private:
    std::vector<bool> is_member_;
    std::vector<std::uint32_t> members_;
};

}  // namespace kiln::cooker
