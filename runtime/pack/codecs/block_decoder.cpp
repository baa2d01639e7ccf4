// Decodes `blocks`: interleaves the streams of endpoints and of indices back into BC or ASTC blocks, and then expands
// the runs of equal blocks. BC4's endpoints are differences, which a prefix sum undoes eight blocks at a time.
#include "runtime/pack/codecs/block_decoder.hpp"

#include <kiln/table.hpp>

#include "formats/unaligned.hpp"
#include "runtime/pack/codecs/vector128.hpp"

namespace kiln {
namespace {

/// The two streams of some sub-blocks, and where those go.
struct SubBlocks {
    SubBlocks(const std::byte* streams, std::size_t endpoints_size, std::span<std::byte> to, std::size_t distance)
        : count((to.size() + distance - 1) / distance),
          endpoints(streams),
          indices(streams + count * endpoints_size),
          out(to.data()),
          stride(distance) {}

    std::size_t count;
    const std::byte* endpoints;
    const std::byte* indices;
    std::byte* out;
    std::size_t stride;
};

#ifdef KILN_HAS_VECTORS
void store_two(const SubBlocks& sub_blocks, std::size_t at, U64x2 both) {
    if (sub_blocks.stride == sub_block_size) return store(sub_blocks.out + at * sub_block_size, both);
    store(sub_blocks.out + at * sub_blocks.stride, both[0]);
    store(sub_blocks.out + (at + 1) * sub_blocks.stride, both[1]);
}
#endif

void join_colors(const std::byte* streams, std::span<std::byte> out, std::size_t stride) {
    const SubBlocks sub_blocks(streams, color_endpoints_size, out, stride);
    std::size_t at = 0;
#ifdef KILN_HAS_VECTORS
    for (; at + 4 <= sub_blocks.count; at += 4) {
        const auto endpoints = load<U32x4>(sub_blocks.endpoints + at * 4);
        const auto indices = load<U32x4>(sub_blocks.indices + at * 4);
        store_two(sub_blocks, at, U64x2(interleave_lower(endpoints, indices)));
        store_two(sub_blocks, at + 2, U64x2(interleave_upper(endpoints, indices)));
    }
#endif
    for (; at < sub_blocks.count; ++at)
        store(&out[at * stride], std::array{load<std::uint32_t>(sub_blocks.endpoints + at * 4),
                                            load<std::uint32_t>(sub_blocks.indices + at * 4)});
}

/// From the eight bytes at the start of a sub-block's indices to their place in it, above the endpoints. Paired indices
/// close their gaps in three steps, each of which joins every other field to its neighbour.
template <ChannelIndices Form, class Word>
Word place_indices(Word bits) {
    if constexpr (Form == ChannelIndices::paired) {
        bits = (bits & 0x003F003F003F003F) | (bits & 0x3F003F003F003F00) >> 2;
        bits = (bits & 0x00000FFF00000FFF) | (bits & 0x0FFF00000FFF0000) >> 4;
        bits = (bits & 0x0000000000FFFFFF) | (bits & 0x00FFFFFF00000000) >> 8;
    }
    return bits << 16;
}

/// The last two pairs of endpoints, the older first.
using Recent = std::array<std::array<std::uint8_t, channel_endpoints_size>, 2>;

#ifdef KILN_HAS_VECTORS
/// Adds to each of eight pairs of endpoints those before it in its channel, in steps that double.
template <int Channels>
U16x8 prefix_sum(U16x8 differences, U16x8 before) {
    U16x8 sums = differences;
    if constexpr (Channels == 1) sums = add_bytes(sums, slide_up<1>(sums));
    sums = add_bytes(sums, slide_up<2>(sums));
    sums = add_bytes(sums, slide_up<4>(sums));
    constexpr int other = 8 - Channels;
    return add_bytes(sums, KILN_PICK(before, before, other, 7, other, 7, other, 7, other, 7));
}

/// Eight sub-blocks at a time. Returns how many it did.
template <int Channels, ChannelIndices Form>
std::size_t join_channels_simd(const SubBlocks sub_blocks, Recent& recent) {
    U16x8 endpoints{};
    std::size_t at = 0;
    const auto write_two = [&](U32x4 widened) {
        const std::byte* const indices = sub_blocks.indices + at * index_size(Form);
        const U64x2 bits = {load<std::uint64_t>(indices), load<std::uint64_t>(indices + index_size(Form))};
        store_two(sub_blocks, at, U64x2(widened) | place_indices<Form>(bits));
        at += 2;
    };
    while (at + 8 <= sub_blocks.count) {
        endpoints = prefix_sum<Channels>(load<U16x8>(sub_blocks.endpoints + at * channel_endpoints_size), endpoints);
        for (const U16x8 four : {interleave_lower(endpoints, U16x8()), interleave_upper(endpoints, U16x8())}) {
            write_two(interleave_lower(U32x4(four), U32x4()));
            write_two(interleave_upper(U32x4(four), U32x4()));
        }
    }
    recent = std::bit_cast<Recent>(U32x4(endpoints)[3]);
    return at;
}
#endif

/// Endpoints are stored as their differences from those of the same channel in the block before.
template <int Channels, ChannelIndices Form>
void join_channels(const SubBlocks& sub_blocks) {
    Recent recent{};
    std::size_t at = 0;
#ifdef KILN_HAS_VECTORS
    at = join_channels_simd<Channels, Form>(sub_blocks, recent);
#endif
    for (; at < sub_blocks.count; ++at) {
        auto endpoints = recent[2 - Channels];
        for (std::size_t end = 0; end < 2; ++end)
            endpoints[end] += load<std::uint8_t>(sub_blocks.endpoints + at * channel_endpoints_size + end);
        recent = {recent[1], endpoints};
        const std::uint64_t indices =
            place_indices<Form>(load<std::uint64_t>(sub_blocks.indices + at * index_size(Form)));
        store(sub_blocks.out + at * sub_blocks.stride, std::bit_cast<std::uint16_t>(endpoints) | indices);
    }
}

template <int Channels>
void join_channels(const std::byte* streams, ChannelIndices form, std::span<std::byte> out, std::size_t stride) {
    const SubBlocks sub_blocks(streams, channel_endpoints_size, out, stride);
    if (form == ChannelIndices::paired) return join_channels<Channels, ChannelIndices::paired>(sub_blocks);
    join_channels<Channels, ChannelIndices::packed>(sub_blocks);
}

using Bc7Bytes = std::array<std::uint8_t, bc7_size>;

/// For each mode, all ones in the bytes that come from its stream of endpoints, and in those from its indices.
constexpr auto bc7_masks = [] {
    std::array<std::array<Bc7Bytes, 2>, bc7_index_starts.size()> masks{};
    for (std::size_t mode = 0; mode < masks.size(); ++mode) {
        for (std::size_t at = 1; at < bc7_size; ++at) masks[mode][at < bc7_index_starts[mode] ? 0 : 1][at] = 0xFF;
    }
    return masks;
}();

/// Both streams are read as whole blocks, placed so that the wanted bytes fall where they belong.
void write_bc7(std::byte first, const std::byte* endpoints, const std::byte* indices, std::size_t mode,
               std::byte* out) {
#ifdef KILN_HAS_VECTORS
    const auto rest = (load<U64x2>(endpoints - 1) & std::bit_cast<U64x2>(bc7_masks[mode][0])) |
                      (load<U64x2>(indices - bc7_index_starts[mode]) & std::bit_cast<U64x2>(bc7_masks[mode][1]));
    store(out, rest | U64x2{static_cast<std::uint8_t>(first), 0});
#else
    std::array<std::byte, bc7_size> block = {first};
    std::memcpy(&block[1], endpoints, bc7_index_starts[mode] - 1);
    std::memcpy(&block[bc7_index_starts[mode]], indices, bc7_size - bc7_index_starts[mode]);
    store(out, block);
#endif
}

void join_bc7(const std::byte* streams, std::size_t count, std::byte* out) {
    const std::span firsts(streams, count);
    std::array<std::size_t, bc7_index_starts.size()> counts{};
    for (const std::byte first : firsts) ++counts[bc7_mode_of(first)];

    std::array<const std::byte*, bc7_index_starts.size()> endpoints{};
    std::array<const std::byte*, bc7_index_starts.size()> indices{};
    const std::byte* next = streams + count;
    for (std::size_t mode = 0; mode < counts.size(); ++mode) {
        endpoints[mode] = next;
        indices[mode] = next + counts[mode] * (bc7_index_starts[mode] - 1);
        next += counts[mode] * (bc7_size - 1);
    }
    for (const std::byte first : firsts) {
        const std::size_t mode = bc7_mode_of(first);
        write_bc7(first, endpoints[mode], indices[mode], mode, out);
        endpoints[mode] += bc7_index_starts[mode] - 1;
        indices[mode] += bc7_size - bc7_index_starts[mode];
        out += bc7_size;
    }
}

void join_astc(const std::byte* streams, std::size_t count, std::byte* out) {
    const auto [mode_size, endpoints_size, weights_size] = astc_parts;
    const std::byte* const endpoints = streams + count * mode_size;
    const std::byte* const weights = endpoints + count * endpoints_size;
    for (std::size_t at = 0; at < count; ++at) {
        const std::uint64_t first =
            load<std::uint16_t>(streams + at * mode_size) | load<std::uint64_t>(endpoints + at * endpoints_size) << 16;
        store(out + at * sizeof(BlockUnit), BlockUnit{first, load<std::uint64_t>(weights + at * weights_size)});
    }
}

std::size_t channel_sub_blocks_in(BlockLayout layout, std::size_t sub_blocks) {
    if (layout == BlockLayout::channel || layout == BlockLayout::two_channels) return sub_blocks;
    return layout == BlockLayout::channel_and_colors ? sub_blocks / 2 : 0;
}

std::size_t channel_streams_size(std::size_t sub_blocks, ChannelIndices form) {
    return sub_blocks * (channel_endpoints_size + index_size(form));
}

std::size_t streams_size(BlockChunkHeader header, std::size_t blocks_size) {
    const std::size_t channel_sub_blocks = channel_sub_blocks_in(header.layout, blocks_size / sub_block_size);
    return blocks_size - channel_sub_blocks * sub_block_size +
           channel_streams_size(channel_sub_blocks, header.channel_indices);
}

void join_streams(BlockChunkHeader header, const std::byte* streams, std::span<std::byte> out) {
    const ChannelIndices form = header.channel_indices;
    switch (header.layout) {
        case BlockLayout::colors: return join_colors(streams, out, sub_block_size);
        case BlockLayout::channel: return join_channels<1>(streams, form, out, sub_block_size);
        case BlockLayout::two_channels: return join_channels<2>(streams, form, out, sub_block_size);
        case BlockLayout::channel_and_colors:
            join_channels<1>(streams, form, out, 2 * sub_block_size);
            return join_colors(streams + channel_streams_size(out.size() / (2 * sub_block_size), form),
                               out.subspan(sub_block_size), 2 * sub_block_size);
        case BlockLayout::bc7: return join_bc7(streams, out.size() / bc7_size, out.data());
        case BlockLayout::astc: return join_astc(streams, out.size() / sizeof(BlockUnit), out.data());
    }
}

/// The bytes that the runs take from the streams. Zero unless they give `size` bytes, and each has a unit to repeat.
std::size_t distinct_size(Table<BlockRun> runs, std::size_t size) {
    std::uint64_t units = 0;
    std::uint64_t repeats = 0;
    for (const BlockRun& run : runs) {
        if (run.units == 0) return 0;
        units += run.units;
        repeats += run.repeats;
    }
    return (units + repeats) * sizeof(BlockUnit) == size ? static_cast<std::size_t>(units) * sizeof(BlockUnit) : 0;
}

void expand_runs(Table<BlockRun> runs, const std::byte* units, std::byte* out) {
    for (const BlockRun run : runs) {
        const std::size_t size = run.units * sizeof(BlockUnit);
        std::memcpy(out, units, size);
        units += size;
        out += size;
        const auto last = load<BlockUnit>(units - sizeof(BlockUnit));
        for (std::size_t left = run.repeats; left > 0; --left, out += sizeof last) store(out, last);
    }
}

}  // namespace

bool join_blocks(BlockChunkHeader header, std::span<const std::byte> streams, std::size_t size, std::byte* scratch,
                 std::byte* out) {
    if (header.layout > BlockLayout::astc || header.channel_indices > ChannelIndices::paired) return false;
    const std::size_t runs_size = header.run_count * sizeof(BlockRun);
    if (runs_size > streams.size()) return false;
    const Table<BlockRun> runs(streams.data(), header.run_count, sizeof(BlockRun));
    const std::span distinct(scratch, distinct_size(runs, size));
    if (distinct.empty() || streams.size() - runs_size != streams_size(header, distinct.size())) return false;
    if (out == nullptr) return true;
    join_streams(header, streams.data() + runs_size, distinct);
    expand_runs(runs, scratch, out);
    return true;
}

}  // namespace kiln
