#pragma once

#include <span>

#include "formats/packed_codec.hpp"

namespace kiln {

/// Rebuilds the vertices of a `mesh_packed` chunk, a column at a time.
class PackedDecoder {
public:
    /// False if the stream contradicts the size of `vertices`. The four bytes after those must be writable.
    bool decode(std::span<const std::byte> stream, std::span<std::byte> vertices, std::uint32_t stride);

private:
    static constexpr std::size_t lane_count = 4;
    static constexpr std::size_t code_pairs = 256;
    using ByCodes = std::array<std::uint64_t, code_pairs>;

    bool take_choices(std::span<const std::byte>& stream, std::size_t count);
    void prepare(const PackedColumn& column);
    [[nodiscard]] std::uint64_t spread(std::uint64_t bits, std::size_t codes) const;
    bool add_column(std::span<const std::byte>& stream, std::byte* row, std::size_t count, std::size_t stride);

    // How to spread a vertex's residuals over the lanes of the current column, by its byte of length codes.
    std::array<ByCodes, lane_count> multipliers_;  ///< Multiplying is the quickest shift.
    std::array<ByCodes, lane_count> masks_;
    ByCodes biases_;   ///< Makes the residuals signed.
    ByCodes lengths_;  ///< Of all lanes together, in bits.

    std::array<std::uint8_t, max_coded_vertices> choices_;
    std::array<std::uint64_t, packed_history_size + max_coded_vertices> values_;
};

}  // namespace kiln
