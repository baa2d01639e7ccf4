// The 128 bits of a BC6H or BC7 block, lowest first. A writer and a reader go through the same `field` calls, so one
// function describes a layout for both.
#pragma once

#include <array>
#include <cstdint>

#include "formats/unaligned.hpp"

namespace kiln {

using BlockBits = std::array<std::uint64_t, 2>;

class BlockBitWriter {
public:
    /// Writes `count` bits of `value`, from bit `first` up.
    void field(std::uint32_t value, std::uint32_t count, std::uint32_t first = 0) {
        if (count == 0) return;
        const std::uint64_t part = value >> first & ((1U << count) - 1);
        bits[at_ / 64] |= part << at_ % 64;
        if (at_ < 64 && at_ + count > 64) bits[1] |= part >> (64 - at_);
        at_ += count;
    }

    BlockBits bits{};

private:
    std::uint32_t at_ = 0;
};

class BlockBitReader {
public:
    explicit BlockBitReader(const std::byte* block) : bits_(load<BlockBits>(block)) {}

    /// Reads `count` bits into `value`, from bit `first` up. Those bits must be zero.
    template <class Value>
    void field(Value& value, std::uint32_t count, std::uint32_t first = 0) {
        if (count == 0) return;
        value = static_cast<Value>(value | (bits_[0] & ((1U << count) - 1)) << first);
        bits_ = {bits_[0] >> count | bits_[1] << (64 - count), bits_[1] >> count};
    }

private:
    BlockBits bits_;
};

}  // namespace kiln
