#pragma once

#include "cooker/base/bytes.hpp"
#include "formats/keys_codec.hpp"

namespace kiln::cooker {

/// Consecutive floats of a clip.
struct KeyRun {
    std::size_t floats = 0;
    std::uint32_t width = run_of_times;
};

/// `floats` are those of one chunk, which starts `skipped` floats into `runs`.
Bytes encode_keys(ByteSpan floats, std::span<const KeyRun> runs, std::size_t skipped);

}  // namespace kiln::cooker
