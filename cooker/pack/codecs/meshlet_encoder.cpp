// Encodes `meshlets`: for each triangle, the newest open edge that it stands on. The result is decoded again, and a
// chunk that does not come back exactly is left to zstd.
#include "cooker/pack/codecs/meshlet_encoder.hpp"

#include <algorithm>
#include <utility>

#include "formats/meshlet_codec.hpp"
#include "runtime/pack/codecs/meshlet_decoder.hpp"

namespace kiln::cooker {
namespace {

struct MeshletWriter {
    Bytes codes, steps, extras;
    std::uint32_t last_vertex = 0;
    std::uint32_t fresh = 0;

    void write_triangles(const Meshlet& meshlet) {
        MeshletFrontier frontier;
        fresh = 0;
        for (const MeshletTriangle& corners : std::span(meshlet.triangles).first(meshlet.triangle_count)) {
            if (!write_gated(meshlet, frontier, corners)) write_loose(meshlet, frontier, corners);
        }
    }

    void write_loose(const Meshlet& meshlet, MeshletFrontier& frontier, const MeshletTriangle& corners) {
        codes.push_back(static_cast<std::byte>(TriangleCode().byte()));
        for (const std::uint8_t corner : corners) {
            write_extra(fresh - corner);
            if (corner == fresh) write_fresh(meshlet, last_vertex, last_vertex);
        }
        for (std::uint32_t side = 0; side < 3; ++side) frontier.add_side(corners, side);
    }

    /// False if it stands on no open edge.
    bool write_gated(const Meshlet& meshlet, MeshletFrontier& frontier, const MeshletTriangle& corners) {
        for (std::uint32_t rank = 0; rank < frontier.size(); ++rank) {
            const MeshletFrontier::Edge gate = frontier.edge(rank);
            for (std::uint32_t side = 0; side < 3; ++side) {
                if (corners[side] != gate.to || corners[(side + 1) % 3] != gate.from) continue;
                frontier.close(rank);
                write_third(meshlet, frontier, {rank, ThirdCorner::fresh, (side + 3 - gate.side) % 3}, gate,
                            corners[(side + 2) % 3]);
                for (const std::uint32_t more : {1, 2}) frontier.add_side(corners, (side + more) % 3);
                return true;
            }
        }
        return false;
    }

    void write_third(const Meshlet& meshlet, const MeshletFrontier& frontier, TriangleCode code,
                     MeshletFrontier::Edge gate, std::uint8_t third) {
        code.third = third == fresh                        ? ThirdCorner::fresh
                     : third == frontier.after(gate.to)    ? ThirdCorner::left
                     : third == frontier.before(gate.from) ? ThirdCorner::right
                                                           : ThirdCorner::named;
        if (code.gate >= TriangleCode::far_gate)
            write_extra(std::exchange(code.gate, TriangleCode::far_gate) - TriangleCode::far_gate);
        codes.push_back(static_cast<std::byte>(code.byte()));
        if (code.third == ThirdCorner::named) write_extra(third);
        if (code.third == ThirdCorner::fresh)
            write_fresh(meshlet, meshlet.vertices[gate.to], meshlet.vertices[gate.from]);
    }

    void write_fresh(const Meshlet& meshlet, std::uint32_t a, std::uint32_t b) {
        const std::uint32_t vertex = meshlet.vertices[fresh++];
        const auto zigzag_from = [&](std::uint32_t from) {
            return (vertex - from) * 2 ^ (0 - ((vertex - from) >> 31));
        };
        const std::uint32_t from_lower = zigzag_from(std::min(a, b)) < zigzag_from(std::max(a, b)) ? 1 : 0;
        const std::uint32_t zigzag = std::min(zigzag_from(a), zigzag_from(b));
        steps.push_back(static_cast<std::byte>(std::min(zigzag, far_step / 2) * 2 + from_lower));
        if (zigzag >= far_step / 2) write_extra(zigzag);
        last_vertex = vertex;
    }

    void write_extra(std::uint32_t number) {
        for (; number >= varint_more; number /= varint_more)
            extras.push_back(static_cast<std::byte>(number % varint_more + varint_more));
        extras.push_back(static_cast<std::byte>(number));
    }
};

bool round_trips(std::span<const Bytes> parts, ByteSpan meshlets) {
    Bytes stream;
    for (const Bytes& part : parts) append(stream, part);
    Bytes decoded(meshlets.size());
    return decode_meshlets(stream, decoded) && std::ranges::equal(decoded, meshlets);
}

}  // namespace

std::vector<Bytes> encode_meshlets(ByteSpan meshlets) {
    MeshletWriter writer;
    Bytes triangle_counts;
    for (std::size_t at = 0; at < meshlets.size(); at += sizeof(Meshlet)) {
        const auto meshlet = load<Meshlet>(&meshlets[at]);
        writer.write_triangles(meshlet);
        triangle_counts.push_back(static_cast<std::byte>(meshlet.triangle_count));
    }
    Bytes header_bytes;
    append_value(header_bytes, MeshletStreamHeader{count_of(writer.codes), count_of(writer.steps)});
    for (std::size_t plane = 0; plane < meshlet_bounds_size; ++plane) {
        for (std::size_t at = plane; at < meshlets.size(); at += sizeof(Meshlet)) header_bytes.push_back(meshlets[at]);
    }
    append(header_bytes, triangle_counts);
    std::vector<Bytes> parts = {std::move(header_bytes), std::move(writer.codes), std::move(writer.steps),
                                std::move(writer.extras)};
    if (!round_trips(parts, meshlets)) parts.clear();
    return parts;
}

}  // namespace kiln::cooker
