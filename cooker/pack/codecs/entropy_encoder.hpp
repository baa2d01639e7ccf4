#pragma once

#include "cooker/base/bytes.hpp"
#include "formats/entropy_coding.hpp"

namespace kiln::cooker {

/// The counterpart of the runtime's `EntropyDecoder`.
class EntropyEncoder {
public:
    void symbol(SymbolModel& model, std::uint32_t symbol);
    void bits(std::uint32_t count, std::uint32_t value);
    void number(SymbolModel& model, std::uint32_t number);

    [[nodiscard]] Bytes finish() const;

private:
    struct Interval {
        std::uint16_t start;
        std::uint16_t slots;
    };

    std::vector<Interval> intervals_;
    Bytes plain_;
    std::size_t plain_bits_ = 0;
};

/// What coding would take now, in sixteenths of a bit.
std::uint32_t cost_of_symbol(const SymbolModel& model, std::uint32_t symbol);
std::uint32_t cost_of_number(const SymbolModel& model, std::uint32_t number);

}  // namespace kiln::cooker
