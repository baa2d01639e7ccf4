// Random data for each of kiln's own codecs, with its stream and a way to decode that. Tests and a fuzzer share them.
#pragma once

#include <optional>
#include <random>

#include <kiln/format/geometry.hpp>

#include "cooker/base/bytes.hpp"
#include "runtime/pack/codecs/byte_shuffle.hpp"

namespace kiln::test {

using cooker::Bytes;

/// Fields of any attribute and encoding, each with values that stay, drift, jump or come again. Floats lie on a grid.
struct RandomVertices {
    RandomVertices(std::mt19937& random, std::uint32_t widest_alignment);

    std::size_t count;
    std::uint32_t stride = 0;
    std::vector<FieldRecord> fields;
    Bytes bytes;

private:
    void fill(Encoding encoding, std::size_t offset, std::mt19937& random);
};

struct CodecTrial {
    Bytes source;  ///< With each triangle turned to start at its least corner, as `decode` also gives them.
    Bytes stream;
    std::function<std::optional<Bytes>(cooker::ByteSpan, Instructions)> decode;
};

inline constexpr std::array<std::string_view, 7> trial_codecs = {"strips", "lanes", "traversal", "meshlets",
                                                                 "keys",   "rans",  "lz4"};

CodecTrial make_trial(std::string_view codec, std::uint32_t seed);

}  // namespace kiln::test
