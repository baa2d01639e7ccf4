#pragma once

#include "formats/entropy_coding.hpp"
#include "formats/unaligned.hpp"

namespace kiln {

/// Any bytes decode to something, so a codec checks what it gets, and asks `is_at_end` when it has all.
class EntropyDecoder {
public:
    explicit EntropyDecoder(std::span<const std::byte> stream);

    std::uint32_t symbol(SymbolModel& model);

    /// At most 32.
    std::uint32_t bits(std::uint32_t count) {
        const auto ahead = load<std::uint64_t>(bytes_ + std::min(next_bit_ / 8, last_load_)) >> next_bit_ % 8;
        next_bit_ += count;
        return static_cast<std::uint32_t>(ahead & ((std::uint64_t{1} << count) - 1));
    }

    /// What follows a `symbol` that gave a number's size.
    std::uint32_t number_of_size(std::uint32_t size) {
        if (size == size_escape) size = std::min(size + bits(size_escape_bits), largest_size);
        const std::uint32_t plain = bits(plain_bits_of_size(size));
        const std::uint32_t magnitude = min_magnitude_of_size(size) + plain / 2;
        const std::uint32_t sign = plain % 2;
        return (magnitude ^ (0 - sign)) + sign;
    }

    std::uint32_t number(SymbolModel& model);

    [[nodiscard]] bool is_at_end() const;

private:
    const std::byte* bytes_;
    std::size_t last_load_;  ///< Loads past the end of the stream start here instead.
    std::size_t next_bit_ = 0;
    std::size_t next_word_ = 0;
    std::size_t plain_size_ = 0;
    std::uint64_t state_ = 0;
};

}  // namespace kiln
