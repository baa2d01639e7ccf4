// kiln's own streams decode quickest, so they are the rule. meshoptimizer's take over where they are far smaller: for
// triangles in no good order, and for vertices with repeats that zstd can then find.
#include "cooker/pack/compress/mesh_chunk.hpp"

#include <meshoptimizer.h>

#include "cooker/pack/codecs/mesh_encoders.hpp"
#include "cooker/pack/codecs/zstd.hpp"
#include "formats/limits.hpp"
#include "formats/strip_codec.hpp"

namespace kiln::cooker {
namespace {

/// How small an encoding that is slower to decode must be, in eighths of the quicker one's size.
enum class Threshold : std::size_t { any_saving = 8, clear_saving = 7, large_saving = 6 };

bool is_below(std::size_t size, std::size_t quicker_size, Threshold threshold) {
    return size < quicker_size * static_cast<std::size_t>(threshold) / static_cast<std::size_t>(Threshold::any_saving);
}

/// Strips are short if more than one index in this many has to be named by its distance.
constexpr std::size_t indices_per_distance = 6;

struct Stream {
    Bytes bytes;
    bool is_compressed = false;
};

/// Later versions of meshoptimizer default to formats that earlier ones cannot read.
void pin_codec_versions() {
    [[maybe_unused]] static const bool pinned = [] {
        meshopt_encodeVertexVersion(0);
        meshopt_encodeIndexVersion(1);
        return true;
    }();
}

Bytes encode_with_meshoptimizer(const VertexSlice& vertices) {
    if (vertices.bytes.empty()) return {};
    Bytes stream(meshopt_encodeVertexBufferBound(vertices.count(), vertices.stride));
    stream.resize(meshopt_encodeVertexBuffer(reinterpret_cast<unsigned char*>(stream.data()), stream.size(),
                                             vertices.bytes.data(), vertices.count(), vertices.stride));
    return stream;
}

/// The codec expects fresh vertices to count up from zero, so `base`, the first, is taken off.
Bytes encode_with_meshoptimizer(std::span<const TriangleSlice> slices, std::uint32_t base) {
    std::vector<std::uint32_t> indices;
    for (const TriangleSlice& slice : slices) {
        for (const std::uint32_t index : slice.indices) indices.push_back(index - base);
    }
    Bytes stream(meshopt_encodeIndexBufferBound(indices.size(), no_index));
    stream.resize(meshopt_encodeIndexBuffer(reinterpret_cast<unsigned char*>(stream.data()), stream.size(),
                                            indices.data(), indices.size()));
    return stream;
}

/// A chunk has either a part of one mesh, or all of several.
std::vector<TriangleSlice> triangles_of(const BlobGroup& group, const ChunkSlice& slice) {
    const RawStreams& raw = std::get<RawStreams>(group.contents);
    const std::size_t stride = group.types[0].stride;
    const std::size_t index_size = group.types[1].stride;
    std::vector<TriangleSlice> slices;
    for (std::size_t blob = 0; slice.sizes[1] != 0 && blob < group.blobs.size(); blob += 2) {
        const GroupBlob& own = group.blobs[blob + 1];
        const std::byte* const bytes = &raw.bytes[1].span[own.offset + slice.offsets[1]];
        std::vector<std::uint32_t> indices(std::min<std::size_t>(own.size, slice.sizes[1]) / index_size);
        for (std::size_t at = 0; at < indices.size(); ++at)
            indices[at] = index_size == 2 ? load<std::uint16_t>(bytes + at * 2) : load<std::uint32_t>(bytes + at * 4);
        slices.push_back({std::move(indices), static_cast<std::uint32_t>(slice.offsets[0] / stride),
                          static_cast<std::uint32_t>(group.blobs[blob].offset / stride)});
    }
    return slices;
}

class StreamChooser {
public:
    explicit StreamChooser(Compression compression) : compression_(compression) {}

    Bytes run(const VertexSlice& vertices, std::span<const TriangleSlice> triangles, std::size_t index_size) {
        const std::uint32_t base = triangles.empty() ? 0 : triangles[0].first_fresh;
        const Stream indices = triangles.empty() ? Stream() : choose_indices(triangles, index_size, base);
        const Stream rest = vertices.bytes.empty() ? Stream() : choose_vertices(vertices);
        kinds_.has_zstd_indices = indices.is_compressed ? 1 : 0;
        kinds_.has_zstd_vertices = rest.is_compressed ? 1 : 0;

        Bytes bytes;
        bytes.reserve(sizeof(MeshStreams) + sizeof(MeshChunkHeader) + indices.bytes.size() + rest.bytes.size());
        append_value(bytes, kinds_);
        append_value(bytes, MeshChunkHeader{count_of(indices.bytes), base});
        append(bytes, indices.bytes);
        append(bytes, rest.bytes);
        return bytes;
    }

private:
    /// `small` takes any saving.
    [[nodiscard]] bool is_worth_it(std::size_t size, std::size_t quicker_size,
                                   Threshold threshold = Threshold::large_saving) const {
        return is_below(size, quicker_size, compression_ == Compression::small ? Threshold::any_saving : threshold);
    }

    /// `usual_level` is that of the default compression.
    [[nodiscard]] Bytes compressed(std::span<const Bytes> parts, int usual_level) const {
        const int level = compression_ == Compression::fast    ? zstd_nearly_stored
                          : compression_ == Compression::small ? zstd_smallest
                                                               : usual_level;
        return zstd_compress(std::vector<ByteSpan>(parts.begin(), parts.end()), {level});
    }

    [[nodiscard]] Stream compress_if_worthwhile(std::span<const Bytes> parts, int usual_level,
                                                Threshold threshold) const {
        Stream plain;
        for (const Bytes& part : parts) append(plain.bytes, part);
        Bytes frame = compressed(parts, usual_level);
        return is_worth_it(frame.size(), plain.bytes.size(), threshold) ? Stream{std::move(frame), true}
                                                                        : std::move(plain);
    }

    Stream choose_indices(std::span<const TriangleSlice> triangles, std::size_t index_size, std::uint32_t base) {
        const auto general = [&] {
            return Stream{compressed(std::array{encode_with_meshoptimizer(triangles, base)}, zstd_default), true};
        };
        const std::vector<Bytes> parts = encode_strips(triangles, index_size);
        if (parts.empty()) return general();

        Stream strips = compress_if_worthwhile(parts, zstd_default, Threshold::clear_saving);
        std::size_t index_count = 0;
        for (const TriangleSlice& slice : triangles) index_count += slice.indices.size();
        const bool has_short_strips =
            load<StripHeader>(parts[0].data()).distance_count > index_count / indices_per_distance;
        if (compression_ == Compression::small || (compression_ == Compression::normal && has_short_strips)) {
            if (Stream other = general(); is_worth_it(other.bytes.size(), strips.bytes.size())) return other;
        }
        kinds_.indices = IndexStream::strips;
        return strips;
    }

    Stream choose_vertices(const VertexSlice& vertices) {
        const auto general = [&] {
            return Stream{compressed(std::array{encode_with_meshoptimizer(vertices)}, zstd_default), true};
        };
        if (vertices.fields.empty() || vertices.count() > max_coded_vertices) return general();
        std::vector<Bytes> parts = encode_lanes(vertices);
        const VertexStream kind = parts.empty() ? VertexStream::packed : VertexStream::lanes;
        if (parts.empty()) parts = encode_packed(vertices);
        if (parts.empty()) return general();

        // `lanes` decodes so quickly that zstd would be much of its time.
        const Threshold threshold = kind == VertexStream::lanes ? Threshold::clear_saving : Threshold::any_saving;
        Stream own = compress_if_worthwhile(parts, zstd_matches_only, threshold);
        std::size_t plain_size = 0;
        for (const Bytes& part : parts) plain_size += part.size();
        if (is_worth_it(own.bytes.size(), plain_size)) {
            if (Stream other = general(); is_worth_it(other.bytes.size(), own.bytes.size())) return other;
        }
        kinds_.vertices = kind;
        return own;
    }

    Compression compression_;
    MeshStreams kinds_;
};

}  // namespace

ChunkFrame encode_mesh(const BlobGroup& group, const ChunkSlice& slice, Compression compression) {
    const RawStreams& raw = std::get<RawStreams>(group.contents);
    pin_codec_versions();
    const VertexSlice vertices{raw.bytes[0].span.subspan(slice.offsets[0], slice.sizes[0]), group.types[0].stride,
                               raw.fields};
    const std::vector<TriangleSlice> triangles = triangles_of(group, slice);
    ChunkFrame frame{Codec::mesh_streams, StreamChooser(compression).run(vertices, triangles, group.types[1].stride)};
    if (compression != Compression::small || triangles.empty() || vertices.count() > max_coded_vertices) return frame;

    // It takes ten times as long to decode, so a near tie goes to the streams.
    Bytes traversal = encode_traversal(vertices, triangles);
    if (is_below(traversal.size(), frame.bytes.size(), Threshold::clear_saving))
        return {Codec::mesh_traversal, std::move(traversal)};
    return frame;
}

}  // namespace kiln::cooker
