#pragma once

#include <span>

#include "formats/lane_codec.hpp"
#include "runtime/pack/codecs/byte_shuffle.hpp"

namespace kiln {

/// Rebuilds the vertices of a `lanes` stream, a column at a time.
class LaneDecoder {
public:
    /// The sixteen bytes after `scratch` must be writable. The vertices end up in `target`, which is never read, or in
    /// `scratch` if that is null. False if the stream contradicts the size of `scratch`.
    bool decode(std::span<const std::byte> stream, std::span<std::byte> scratch, std::uint32_t stride,
                std::byte* target, Instructions instructions = Instructions::best);

private:
    struct Column;

    static const std::byte* decode_scalar(const Column& column);

#ifdef KILN_SHUFFLES
    /// How to take the residuals of one entry of the codebook out of their bytes.
    struct Unpacking {
        U16x8 picks;        ///< The two bytes that follow the residual's first bit, or start with it.
        U16x8 multipliers;  ///< Shifts those up, to make room for its bits in the byte before.
        U16x8 masks;
        U16x8 biases;  ///< Subtracted, to make it signed.
    };

    KILN_SHUFFLES void prepare(std::span<const std::byte> codebook);
    KILN_SHUFFLES const std::byte* decode_simd(const Column& column);

    std::array<Unpacking, max_codebook_size> unpackings_;
    std::array<std::uint8_t, max_codebook_size> sizes_;  ///< In bytes.
#endif
};

}  // namespace kiln
