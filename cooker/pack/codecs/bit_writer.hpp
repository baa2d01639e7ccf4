#pragma once

#include "cooker/base/bytes.hpp"

namespace kiln::cooker {

/// Fills bytes from their lowest bit.
class BitWriter {
public:
    explicit BitWriter(std::size_t max_bits) : bytes_(max_bits / 8 + 8) {}

    /// `length` is at most 57.
    void add(std::uint64_t bits, std::uint32_t length) {
        std::byte* const at = &bytes_[position_ / 8];
        store(at, std::to_integer<std::uint64_t>(*at) | bits << position_ % 8);
        position_ += length;
    }

    void end_byte() { position_ = (position_ + 7) / 8 * 8; }

    [[nodiscard]] Bytes finish() const { return to_bytes(std::span(bytes_).first((position_ + 7) / 8)); }

private:
    Bytes bytes_;
    std::size_t position_ = 0;
};

}  // namespace kiln::cooker
