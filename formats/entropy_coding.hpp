// The entropy coder that several codecs share: rANS (Duda, 2013) with models that learn as they go. A codec keeps one
// model for each context, and both its ends update them alike, so no tables are stored.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "formats/compiler.hpp"

namespace kiln {

inline constexpr std::uint32_t symbol_count = 16;
inline constexpr std::uint32_t probability_bits = 15;

/// The coder's state lies from here up to 2^63. A stream that was read to its end leaves exactly this.
inline constexpr std::uint64_t lowest_coder_state = std::uint64_t{1} << 31;

/// A stream is plain bits, then the words that refill the state, and then this, which also lets those be read ahead.
struct EntropyFooter {
    std::uint64_t state = lowest_coder_state;
    std::uint64_t plain_size = 0;
};

/// Divides 2^15 slots among sixteen symbols, each of which keeps at least one.
class SymbolModel {
public:
    [[nodiscard]] const std::uint16_t* starts() const { return starts_.data(); }
    [[nodiscard]] std::uint32_t start(std::uint32_t symbol) const { return starts_[symbol]; }
    [[nodiscard]] std::uint32_t slots(std::uint32_t symbol) const { return starts_[symbol + 1] - starts_[symbol]; }

    [[nodiscard]] std::uint32_t symbol_at(std::uint32_t slot) const {
        std::int16_t later = 0;
        KILN_KEEP_LOOP
        for (std::size_t at = 0; at < symbol_count; ++at)
            later = static_cast<std::int16_t>(later + (narrow(starts_[at]) > narrow(slot) ? 1 : 0));
        return symbol_count - 1 - later;
    }

    /// Moves part of the way to a model in which `symbol` has all that it can. That part falls like 1 / n at first,
    /// which gives the mean of what was seen, and then stays, which follows changes.
    void learn(std::uint32_t symbol) {
        const std::int16_t rate = narrow(rate_);
        const std::array<std::int16_t, symbol_count> goal = goals[symbol];
        KILN_KEEP_LOOP
        for (std::size_t at = 0; at < symbol_count; ++at)
            starts_[at] = static_cast<std::uint16_t>(starts_[at] + (narrow(goal[at] - starts_[at]) * rate >> 16));
        rate_ = static_cast<std::uint16_t>(std::max(rate - (rate * rate >> 16), slowest_rate));
    }

private:
    static constexpr std::uint32_t all_slots = 1 << probability_bits;
    static constexpr int first_rate = 65536 / 5;
    static constexpr int slowest_rate = 65536 / 128;

    static constexpr std::int16_t narrow(auto value) { return static_cast<std::int16_t>(value); }

    static constexpr auto goals = [] {
        std::array<std::array<std::int16_t, symbol_count>, symbol_count> all{};
        for (std::uint32_t symbol = 0; symbol < symbol_count; ++symbol) {
            for (std::uint32_t at = 0; at < symbol_count; ++at)
                all[symbol][at] = static_cast<std::int16_t>(at > symbol ? all_slots - symbol_count + at : at);
        }
        return all;
    }();

    static constexpr auto even_starts = [] {
        std::array<std::uint16_t, symbol_count + 1> starts{};
        for (std::uint32_t at = 0; at <= symbol_count; ++at)
            starts[at] = static_cast<std::uint16_t>(at * all_slots / symbol_count);
        return starts;
    }();

    alignas(16) std::array<std::uint16_t, symbol_count + 1> starts_ = even_starts;
    std::uint16_t rate_ = first_rate;
};

// A signed number is coded as its size, a symbol, and then its sign and its place among those of that size, as plain
// bits. The sizes stand for magnitudes of 0, 1, 2, 3 to 4, 5 to 8, and so on.

/// This symbol stands for all larger sizes too. `size_escape_bits` more say by how much.
inline constexpr std::uint32_t size_escape = symbol_count - 1;
inline constexpr std::uint32_t size_escape_bits = 5;
inline constexpr std::uint32_t largest_size = 32;

/// Differences wrap around, so they are held without a sign.
constexpr std::uint32_t magnitude_of(std::uint32_t number) {
    return number >> 31 != 0 ? 0 - number : number;
}

constexpr std::uint32_t size_of_number(std::uint32_t number) {
    return number == 0 ? 0 : static_cast<std::uint32_t>(std::bit_width(magnitude_of(number) - 1)) + 1;
}

/// The symbol, which also serves as the context of what follows.
constexpr std::uint32_t size_symbol(std::uint32_t number) {
    return std::min(size_of_number(number), size_escape);
}

/// The sign, and then the place.
constexpr std::uint32_t plain_bits_of_size(std::uint32_t size) {
    return size - (size >= 2 ? 1 : 0);
}

constexpr std::uint32_t min_magnitude_of_size(std::uint32_t size) {
    return static_cast<std::uint32_t>((std::uint64_t{1} << size) / 4) + (size != 0 ? 1 : 0);
}

}  // namespace kiln
