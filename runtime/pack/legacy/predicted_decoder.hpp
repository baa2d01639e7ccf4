#pragma once

#include "formats/legacy/predicted_codec.hpp"

namespace kiln {

/// Rebuilds the vertices of a `mesh_predicted` chunk from its triangles and residuals.
class PredictedDecoder {
public:
    /// False if the stream contradicts the sizes of `indices` and `vertices`. `indices` is aligned to `index_size`.
    bool decode(std::span<const std::byte> stream, std::span<const std::byte> indices, std::uint32_t index_size,
                std::span<std::byte> vertices, std::uint32_t stride);

private:
    using Words = std::array<std::uint16_t, 8>;  ///< Compilers treat these as one vector.

    bool read_duplicates(std::span<const std::byte>& stream, std::size_t count);
    void read_residuals(std::span<const PredictionLane> lanes, const std::byte* planes, std::size_t count);
    void add_predictions(std::span<const PredictionLane> lanes, std::span<const PredictionStep> steps);
    void scatter(std::span<const PredictionLane> lanes, std::span<const PredictionStep> steps, std::byte* vertices,
                 std::size_t stride) const;

    PredictionWalk walk_;
    std::size_t duplicate_count_ = 0;
    std::array<std::uint16_t, max_coded_vertices> duplicates_;     ///< For each step: a slot, or zero.
    alignas(16) std::array<Words, max_coded_vertices> residuals_;  ///< Those of steps with a duplicate come last.
    alignas(16) std::array<Words, max_coded_vertices + 1> rows_;   ///< By slot.
};

}  // namespace kiln
