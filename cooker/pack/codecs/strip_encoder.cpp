// Encodes `strips`. A triangle is rotated until it starts on one of the last triangle's two free edges. If none does,
// it restarts the strip and names its corners.
#include <algorithm>

#include "cooker/pack/codecs/mesh_encoders.hpp"
#include "formats/strip_codec.hpp"

namespace kiln::cooker {
namespace {

using Triangle = std::array<std::uint16_t, 3>;

struct CodedTriangle {
    std::uint32_t code = first_restart;
    std::array<std::uint16_t, 3> distances{};
};

CodedTriangle continue_strip(const StripState& state, std::uint32_t side, std::uint16_t third) {
    const auto from_old = static_cast<std::int16_t>(third - state[old_vertex]);
    const StripThird way = third == state[fresh_vertex] ? third_fresh
                           : from_old == 1              ? third_after_old
                           : from_old == -1             ? third_before_old
                                                        : third_named;
    return {side + way, {static_cast<std::uint16_t>(state[fresh_vertex] - third)}};
}

CodedTriangle restart(const StripState& state, const Triangle& corners) {
    CodedTriangle coded;
    std::uint16_t fresh = state[fresh_vertex];
    for (std::size_t corner = 0, named = 0; corner < 3; ++corner) {
        if (corners[corner] == fresh) {
            ++fresh;
        } else {
            coded.code |= 1U << corner;
            coded.distances[named++] = static_cast<std::uint16_t>(state[fresh_vertex] - corners[corner]);
        }
    }
    return coded;
}

CodedTriangle code_triangle(const StripState& state, const Triangle& corners) {
    for (std::size_t first = 0; first < 3; ++first) {
        const std::uint16_t a = corners[first];
        const std::uint16_t b = corners[(first + 1) % 3];
        if (a == state[corner_c] && b == state[corner_b]) return continue_strip(state, 0, corners[(first + 2) % 3]);
        if (a == state[corner_a] && b == state[corner_c])
            return continue_strip(state, from_left, corners[(first + 2) % 3]);
    }
    return restart(state, corners);
}

struct Streams {
    Bytes codes, low_bytes, high_bytes;

    void add_run(const StripRun& run, std::span<const std::uint32_t> indices) {
        const auto corner = [&](std::size_t at) { return static_cast<std::uint16_t>(indices[at] - run.base); };
        StripState state{};
        state[fresh_vertex] = run.first_fresh;
        for (std::size_t at = 0; at < run.triangle_count; ++at) {
            const auto [code, distances] =
                code_triangle(state, {corner(at * 3), corner(at * 3 + 1), corner(at * 3 + 2)});
            if (at % 2 == 0) codes.emplace_back();
            codes.back() |= static_cast<std::byte>(code << at % 2 * 4);
            for (const std::uint16_t distance : std::span(distances).first(strip_codes[code].distance_count)) {
                low_bytes.push_back(static_cast<std::byte>(distance));
                high_bytes.push_back(static_cast<std::byte>(distance >> 8));
            }
            state = strip_codes[code].apply(state, distances.data());
        }
    }
};

}  // namespace

std::vector<Bytes> encode_strips(std::span<const TriangleSlice> slices, std::size_t index_size) {
    std::vector<StripRun> runs;
    Streams streams;
    for (const TriangleSlice& slice : slices) {
        StripRun run{.triangle_count = static_cast<std::uint16_t>(slice.indices.size() / 3)};
        if (index_size == 4) {
            const auto [lowest, highest] = std::ranges::minmax(slice.indices);
            if (highest - lowest > UINT16_MAX) return {};
            run.base = lowest;
        }
        run.first_fresh = static_cast<std::uint16_t>(slice.first_fresh - run.base);
        streams.add_run(runs.emplace_back(run), slice.indices);
    }
    Bytes header_bytes;
    append_value(header_bytes, StripHeader{count_of(runs), count_of(streams.low_bytes)});
    append(header_bytes, bytes_of(runs));
    append(header_bytes, streams.codes);
    return {std::move(header_bytes), std::move(streams.low_bytes), std::move(streams.high_bytes)};
}

}  // namespace kiln::cooker
