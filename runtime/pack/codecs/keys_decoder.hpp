#pragma once

#include <span>

#include "formats/keys_codec.hpp"

namespace kiln {

/// Rebuilds the floats of a `keys` chunk.
class KeysDecoder {
public:
    /// False if the stream contradicts the size of `floats`.
    bool decode(std::span<const std::byte> stream, std::span<std::byte> floats);

private:
    std::array<std::uint32_t, max_listed_times> times_;
};

}  // namespace kiln
