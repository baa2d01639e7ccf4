// kiln's own vertex codecs. Each returns its stream in parts whose statistics differ.
#pragma once

#include <kiln/format/geometry.hpp>

#include "cooker/base/bytes.hpp"
#include "formats/predicted_codec.hpp"

namespace kiln::cooker {

/// The vertices of one chunk: at least one, and at most `max_coded_vertices`.
struct VertexSlice {
    ByteSpan bytes;
    std::size_t stride;
    std::span<const FieldRecord> fields;

    [[nodiscard]] std::size_t count() const { return bytes.size() / stride; }
};

/// Empty if there are floats that lie on no grid, which this codec would only make slower to load.
std::vector<Bytes> encode_packed(const VertexSlice& input);

/// `indices` are as the decoder will see them.
std::vector<Bytes> encode_predicted(const VertexSlice& input, std::span<const std::uint32_t> indices,
                                    std::span<const PredictionRun> runs);

}  // namespace kiln::cooker
