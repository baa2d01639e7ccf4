#pragma once

#include <array>
#include <bit>
#include <cstdint>

namespace kiln::cooker {

/// A set of numbers below `Limit`. Unlike `std::bitset`, it can find its members quickly.
template <std::size_t Limit>
class SmallSet {
public:
    void insert(std::size_t number) { words_[number / 64] |= std::uint64_t{1} << number % 64; }
    void erase(std::size_t number) { words_[number / 64] &= ~(std::uint64_t{1} << number % 64); }

    [[nodiscard]] bool empty() const {
        std::uint64_t any = 0;
        for (const std::uint64_t word : words_) any |= word;
        return any == 0;
    }

    /// The set must not be empty.
    [[nodiscard]] std::size_t lowest() const {
        std::size_t at = 0;
        while (words_[at] == 0) ++at;
        return at * 64 + std::countr_zero(words_[at]);
    }

    SmallSet& operator&=(const SmallSet& other) {
        for (std::size_t at = 0; at < words_.size(); ++at) words_[at] &= other.words_[at];
        return *this;
    }

    SmallSet& operator|=(const SmallSet& other) {
        for (std::size_t at = 0; at < words_.size(); ++at) words_[at] |= other.words_[at];
        return *this;
    }

private:
    std::array<std::uint64_t, (Limit + 63) / 64> words_{};
};

}  // namespace kiln::cooker
