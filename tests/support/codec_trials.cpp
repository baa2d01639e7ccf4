#include "tests/support/codec_trials.hpp"

#include <lz4.h>

#include "cooker/geometry/optimize.hpp"
#include "cooker/pack/blocks_rans/encoder.hpp"
#include "cooker/pack/codecs/keys_encoder.hpp"
#include "cooker/pack/codecs/lz4.hpp"
#include "cooker/pack/codecs/mesh_encoders.hpp"
#include "cooker/pack/codecs/meshlet_encoder.hpp"
#include "runtime/pack/blocks_rans/decoder.hpp"
#include "runtime/pack/codecs/keys_decoder.hpp"
#include "runtime/pack/codecs/lane_decoder.hpp"
#include "runtime/pack/codecs/lz4_decoder.hpp"
#include "runtime/pack/codecs/meshlet_decoder.hpp"
#include "runtime/pack/codecs/strip_decoder.hpp"
#include "runtime/pack/codecs/traversal_decoder.hpp"

namespace kiln::test {
namespace {

using namespace cooker;
using Indices = std::vector<std::uint32_t>;

/// What the decoders may write past their output.
constexpr std::size_t slack = 16;

std::uint32_t below(std::mt19937& random, std::size_t limit) {
    return static_cast<std::uint32_t>(random() % limit);
}

Bytes joined(const std::vector<Bytes>& parts) {
    Bytes all;
    for (const Bytes& part : parts) append(all, part);
    return all;
}

/// A grid with holes, and stray triangles of any corners, some of them equal.
Indices random_triangles(std::mt19937& random, std::size_t vertex_count, std::uint32_t first) {
    const std::uint32_t across = 2 + below(random, 12);
    Indices indices = {first, first, first};
    for (std::uint32_t at = first; at + across + 1 < first + vertex_count; ++at) {
        if (below(random, 16) != 0)
            indices.insert(indices.end(), {at, at + across, at + 1, at + 1, at + across, at + across + 1});
        for (int corner = below(random, 16) == 0 ? 0 : 3; corner < 3; ++corner)
            indices.push_back(first + below(random, vertex_count));
    }
    return indices;
}

/// Either several meshes, or the middle of one that started in an earlier chunk.
std::vector<TriangleSlice> random_slices(std::mt19937& random, std::size_t vertex_count, std::size_t index_size) {
    if (below(random, 2) == 0) {
        const std::uint32_t first = below(random, index_size == 2 ? 60000 : 1U << 24);
        return {{random_triangles(random, vertex_count + 9, first), first + 9, 0}};
    }
    const auto half = static_cast<std::uint32_t>(vertex_count + 1) / 2;
    return {{random_triangles(random, half, 0), 0, 0}, {random_triangles(random, half, 0), 0, half}};
}

Bytes turned_alike(Indices indices) {
    for (auto corners = indices.begin(); corners != indices.end(); corners += 3) {
        const std::array turns = {std::array{corners[0], corners[1], corners[2]},
                                  std::array{corners[1], corners[2], corners[0]},
                                  std::array{corners[2], corners[0], corners[1]}};
        std::ranges::copy(std::ranges::min(turns), corners);
    }
    return to_bytes(indices);
}

Bytes turned_alike(std::span<const TriangleSlice> slices) {
    Bytes all;
    for (const TriangleSlice& slice : slices) append(all, turned_alike(slice.indices));
    return all;
}

Bytes turned_alike(ByteSpan decoded, std::size_t index_size) {
    Indices indices(decoded.size() / index_size);
    for (std::size_t at = 0; at < indices.size(); ++at)
        std::memcpy(&indices[at], &decoded[at * index_size], index_size);
    return turned_alike(std::move(indices));
}

CodecTrial strips_trial(std::mt19937& random) {
    const std::uint32_t index_size = 2 + 2 * below(random, 2);
    const std::vector<TriangleSlice> slices = random_slices(random, 1 + below(random, 300), index_size);
    const std::size_t size = turned_alike(slices).size() / 4 * index_size;
    return {turned_alike(slices), joined(encode_strips(slices, index_size)),
            [=](ByteSpan stream, Instructions instructions) -> std::optional<Bytes> {
                Bytes buffer(size + slack);
                const std::span<std::byte> out(buffer.data(), size);
                if (!std::make_unique_for_overwrite<StripDecoder>()->decode(stream, out, index_size, instructions))
                    return std::nullopt;
                return turned_alike(out, index_size);
            }};
}

CodecTrial lanes_trial(std::mt19937& random) {
    const RandomVertices vertices(random, 2);
    return {vertices.bytes, joined(encode_lanes({vertices.bytes, vertices.stride, vertices.fields})),
            [=](ByteSpan stream, Instructions instructions) -> std::optional<Bytes> {
                Bytes out(vertices.bytes.size());
                Bytes scratch(out.size() + slack);
                if (!std::make_unique_for_overwrite<LaneDecoder>()->decode(stream, std::span(scratch).first(out.size()),
                                                                           vertices.stride, out.data(), instructions))
                    return std::nullopt;
                return out;
            }};
}

CodecTrial traversal_trial(std::mt19937& random) {
    const RandomVertices vertices(random, 4);
    const std::uint32_t index_size = 2 + 2 * below(random, 2);
    const std::vector<TriangleSlice> slices = random_slices(random, vertices.count, index_size);
    const std::size_t size = turned_alike(slices).size() / 4 * index_size;
    return {joined({vertices.bytes, turned_alike(slices)}),
            encode_traversal({vertices.bytes, vertices.stride, vertices.fields}, slices),
            [=](ByteSpan stream, Instructions /*instructions*/) -> std::optional<Bytes> {
                Bytes out(vertices.bytes.size());
                Bytes indices(size);
                if (!std::make_unique<TraversalDecoder>()->decode(stream, indices, index_size, out, vertices.stride))
                    return std::nullopt;
                return joined({out, turned_alike(indices, index_size)});
            }};
}

CodecTrial meshlets_trial(std::mt19937& random) {
    PackedMesh mesh;
    for (std::uint32_t left = 3 + below(random, 300); left > 0; --left)
        mesh.positions.emplace_back(below(random, 99), below(random, 99), left);
    mesh.indices = random_triangles(random, mesh.positions.size(), 0);
    std::vector<Meshlet> meshlets = build_meshlets(mesh);
    const std::uint32_t spread = 1U << below(random, 23);
    for (Meshlet& meshlet : meshlets) {
        for (std::uint32_t& vertex : meshlet.vertices) vertex *= spread;
    }
    return {to_bytes(meshlets), joined(encode_meshlets(bytes_of(meshlets))),
            [size = bytes_of(meshlets).size()](ByteSpan stream, Instructions instructions) {
                Bytes out(size);
                return decode_meshlets(stream, out, instructions) ? std::optional(out) : std::nullopt;
            }};
}

/// Runs of every kind, of floats on a grid or of any bits, cut at both ends as by the edges of a chunk.
CodecTrial keys_trial(std::mt19937& random) {
    std::vector<KeyRun> runs;
    Indices words;
    for (std::uint32_t left = 1 + below(random, 8); left > 0; --left) {
        const std::uint32_t width = below(random, 6);
        const bool is_on_grid = below(random, 3) != 0;
        runs.push_back({std::size_t{std::max(width, 1U)} * (3 + below(random, 30)), width});
        for (std::size_t at = 0; at < runs.back().floats; ++at) {
            const float value = at % 4 == 3 ? 0.875F : static_cast<float>(below(random, 3)) / 256 - 0.28125F;
            words.push_back(is_on_grid ? std::bit_cast<std::uint32_t>(value) : static_cast<std::uint32_t>(random()));
        }
    }
    const std::size_t skipped = below(random, 2);
    const Bytes floats = to_bytes(std::span(words).subspan(skipped, words.size() - skipped - below(random, 2)));
    return {floats, encode_keys(floats, runs, skipped),
            [size = floats.size()](ByteSpan stream, Instructions /*instructions*/) {
                Bytes out(size);
                return std::make_unique_for_overwrite<KeysDecoder>()->decode(stream, out) ? std::optional(out)
                                                                                          : std::nullopt;
            }};
}

/// Blocks of any bits, some of them repeated and some with few bits set. BC7's are in every mode but the reserved one.
Bytes any_blocks(std::mt19937& random, BlockLayout layout, std::size_t count) {
    const std::size_t size = blocks_rans::block_size_of(layout);
    Bytes blocks;
    for (Bytes block(size); count > 0; --count) {
        const std::uint32_t mask = std::array{0xFFU, 0xFFU, 0x11U, 0U}[below(random, 4)];
        if (blocks.empty() || below(random, 4) != 0) {
            for (std::byte& part : block) part = static_cast<std::byte>(random() & mask);
            if (layout == BlockLayout::bc7) block[0] = (block[0] | std::byte{1}) << below(random, 8);
        }
        append(blocks, block);
    }
    blocks.resize(align_up(blocks.size(), buffer_alignment));
    return blocks;
}

CodecTrial rans_trial(std::mt19937& random) {
    const auto up_to = [&](std::size_t most) { return static_cast<std::uint16_t>(1 + below(random, most)); };
    blocks_rans::Header header{.layout = static_cast<BlockLayout>(below(random, 5)),
                               .columns = up_to(below(random, 3) == 0 ? 70 : 4),
                               .rows = up_to(4)};
    if (below(random, 3) != 0) {
        header.parent_columns = up_to(header.columns);
        header.parent_first_row = up_to(2) - 1;
        header.parent_rows = up_to(2);
    }
    const Bytes parent = any_blocks(
        random, header.layout, std::size_t{header.parent_columns} * (header.parent_first_row + header.parent_rows));
    const Bytes blocks = any_blocks(random, header.layout, std::size_t{header.columns} * header.rows);
    return {blocks, blocks_rans::encode(header, blocks, parent),
            [parent, size = blocks.size()](ByteSpan stream, Instructions instructions) {
                Bytes out(size);
                const auto workspace = std::make_unique_for_overwrite<blocks_rans::Workspace>();
                return blocks_rans::decode(stream, parent, out, *workspace, instructions) ? std::optional(out)
                                                                                          : std::nullopt;
            }};
}

/// Whether liblz4 gives the same bytes for a block after its size, or refuses it: it is stricter about a block's end.
bool agrees_with_liblz4(ByteSpan stream, ByteSpan decoded) {
    std::uint32_t size = 0;
    if (!take(stream, &size) || size != stream.size()) return true;
    std::string out(decoded.size(), 0);
    const int count =
        LZ4_decompress_safe(as_text(stream).data(), out.data(), static_cast<int>(size), static_cast<int>(out.size()));
    return count < 0 || out == as_text(decoded);
}

/// Literals, and matches of every short offset and of lengths on both sides of what a token holds.
CodecTrial lz4_trial(std::mt19937& random) {
    Bytes bytes;
    for (std::uint32_t left = 1 + below(random, 30); left > 0; --left) {
        const std::uint32_t longest = below(random, 8) == 0 ? 600 : 24;
        for (std::uint32_t count = 1 + below(random, longest); count > 0; --count)
            bytes.push_back(static_cast<std::byte>(random()));
        const std::size_t offset = 1 + below(random, std::min<std::size_t>(bytes.size(), 70));
        for (std::uint32_t count = below(random, longest * 2ULL); count > 0; --count)
            bytes.push_back(bytes[bytes.size() - offset]);
    }
    return {bytes, below(random, 8) == 0 ? lz4_store(bytes) : lz4_compress(bytes),
            [size = bytes.size()](ByteSpan stream, Instructions /*instructions*/) -> std::optional<Bytes> {
                Bytes out(size + lz4_margin);
                const ByteSpan decoded = decode_lz4_blocks(stream, out);
                if (decoded.size() != size) return std::nullopt;
                if (!agrees_with_liblz4(stream, decoded)) throw std::logic_error("liblz4 decodes this to other bytes");
                return to_bytes(decoded);
            }};
}

}  // namespace

RandomVertices::RandomVertices(std::mt19937& random, std::uint32_t widest_alignment) : count(1 + below(random, 300)) {
    for (std::uint32_t number = 0, wanted = 1 + below(random, 6); number < wanted; ++number) {
        FieldRecord field{static_cast<Attribute>(number)};
        while (vertex_format(field) == 0 || field_alignment(field) > widest_alignment) {
            field.encoding = static_cast<Encoding>(below(random, encoding_table.size()));
            field.count = static_cast<std::uint8_t>(1 + below(random, 4));
        }
        field.offset = static_cast<std::uint16_t>(align_up(stride, field_alignment(field)));
        stride = field.offset + field_size(field);
        fields.push_back(field);
    }
    stride = static_cast<std::uint32_t>(align_up(stride, 4));
    bytes.resize(count * stride);
    for (const FieldRecord& field : fields) {
        for (std::size_t number = 0; number < field.count; ++number)
            fill(field.encoding, field.offset + number * value_size(field.encoding), random);
    }
    for (std::size_t vertex = 1; vertex < count; vertex += 1 + below(random, 8))
        std::memcpy(&bytes[vertex * stride], &bytes[std::size_t{below(random, vertex)} * stride],
                    field_size(fields[0]));
}

void RandomVertices::fill(Encoding encoding, std::size_t offset, std::mt19937& random) {
    const std::uint64_t reach = 1ULL << random() % 33;
    const std::uint32_t shift = random() % 4;
    auto value = static_cast<std::uint32_t>(random());
    for (std::size_t at = offset; at < bytes.size(); at += stride) {
        value += static_cast<std::uint32_t>(random() % reach - reach / 2) << shift;
        std::memcpy(&bytes[at], &value, value_size(encoding));
        if (encoding == Encoding::f32)
            store(&bytes[at], static_cast<float>(static_cast<std::int32_t>(value) >> 10) / 64);
    }
}

CodecTrial make_trial(std::string_view codec, std::uint32_t seed) {
    constexpr std::array makers = {strips_trial, lanes_trial, traversal_trial, meshlets_trial,
                                   keys_trial,   rans_trial,  lz4_trial};
    std::mt19937 random(seed);
    return makers.at(std::ranges::find(trial_codecs, codec) - trial_codecs.begin())(random);
}

}  // namespace kiln::test
