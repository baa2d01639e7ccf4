// A hash table of row indices with linear probing, at most half full. Rows are compared in place, so none is copied.
#include "cooker/model/numbering.hpp"

#include <bit>
#include <numeric>

namespace kiln::cooker {
namespace {

/// `row_size` is a constant for the usual sizes, so that hashing and comparing unroll.
Numbering number_with(ByteSpan rows, auto row_size) {
    constexpr std::uint32_t empty = 0xFFFFFFFF;
    const auto count = static_cast<std::uint32_t>(rows.size() / row_size);
    std::vector<std::uint32_t> table(std::bit_ceil(std::size_t{count} * 2), empty);
    Numbering result{std::vector<std::uint32_t>(count)};
    for (std::uint32_t row = 0; row < count; ++row) {
        const std::byte* const bytes = &rows[row * row_size];
        std::uint64_t hash = 0;
        for (std::size_t at = 0; at < row_size; at += 4)
            hash = (std::rotr(hash, 29) ^ load<std::uint32_t>(bytes + at)) * 0x9E3779B97F4A7C15;
        std::size_t slot = (hash ^ hash >> 21) >> 24 & (table.size() - 1);
        while (table[slot] != empty && std::memcmp(&rows[table[slot] * row_size], bytes, row_size) != 0)
            slot = (slot + 1) & (table.size() - 1);
        if (table[slot] == empty) {
            table[slot] = row;
            result.numbers[row] = count_of(result.firsts);
            result.firsts.push_back(row);
        } else {
            result.numbers[row] = result.numbers[table[slot]];
        }
    }
    return result;
}

}  // namespace

Numbering number_rows(ByteSpan rows, std::size_t row_size) {
    if (row_size == 8) return number_with(rows, std::integral_constant<std::size_t, 8>());
    if (row_size == 12) return number_with(rows, std::integral_constant<std::size_t, 12>());
    if (row_size == 16) return number_with(rows, std::integral_constant<std::size_t, 16>());
    return number_with(rows, row_size);
}

Numbering number_positions(std::vector<glm::vec3> positions) {
    for (glm::vec3& position : positions) position += 0.0F;
    return number_rows(bytes_of(positions), sizeof(glm::vec3));
}

PlacesByNumber::PlacesByNumber(std::span<const std::uint32_t> numbers, std::size_t count)
    : starts_(count + 1), places_(numbers.size()) {
    for (const std::uint32_t number : numbers) ++starts_[number];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (std::uint32_t place = count_of(numbers); place-- > 0;) places_[--starts_[numbers[place]]] = place;
}

}  // namespace kiln::cooker
