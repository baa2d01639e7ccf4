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
    void prepare(const PackedColumn& column);
    bool add_column(std::span<const std::byte>& stream, std::byte* row, std::size_t count, std::size_t stride);

    /// By length codes: how to spread a vertex's residuals over the lanes. Multiplying is the quickest shift.
    std::array<std::array<std::uint64_t, 256>, 4> multipliers_, masks_;
    std::array<std::uint64_t, 256> biases_, lengths_;

    std::array<std::uint8_t, max_coded_vertices> choices_;
    std::array<std::uint64_t, packed_lead + max_coded_vertices> values_;
};

}  // namespace kiln
