// Decodes `meshlets`. Each triangle's code names an open edge of the triangles so far, and where its third corner is.
// Vertices are numbered in the order of their first use, so a new one needs no number in the meshlet.
#include "runtime/pack/legacy/meshlet_decoder.hpp"

#include "formats/unaligned.hpp"
#include "runtime/pack/legacy/meshlet_frontier.hpp"

namespace kiln::legacy {
namespace {

/// Gives zeros after its end.
class ByteReader {
public:
    explicit ByteReader(std::span<const std::byte> bytes) : bytes_(bytes) {}

    std::uint32_t byte() { return ++next_ <= bytes_.size() ? std::to_integer<std::uint32_t>(bytes_[next_ - 1]) : 0; }

    std::uint32_t number() {
        std::uint32_t value = 0;
        for (std::uint32_t shift = 0, part = varint_more; part >= varint_more && shift < 32; shift += varint_bits) {
            part = byte();
            value |= part % varint_more << shift;
        }
        return value;
    }

    [[nodiscard]] bool is_at_end() const { return next_ == bytes_.size(); }

private:
    std::span<const std::byte> bytes_;
    std::size_t next_ = 0;
};

struct MeshletReader {
    ByteReader codes, steps, extras;
    std::uint32_t last_vertex = 0;

    bool read_triangles(Meshlet& meshlet) {
        MeshletFrontier frontier;
        for (MeshletTriangle& corners : std::span(meshlet.triangles).first(meshlet.triangle_count)) {
            const TriangleCode code = TriangleCode::of(codes.byte());
            if (!(code.gate == TriangleCode::no_gate ? read_loose(meshlet, frontier, corners)
                                                     : read_gated(code, meshlet, frontier, corners)))
                return false;
        }
        return true;
    }

    bool read_loose(Meshlet& meshlet, MeshletFrontier& frontier, MeshletTriangle& corners) {
        for (std::uint8_t& corner : corners) {
            corner = static_cast<std::uint8_t>(meshlet.vertex_count - extras.number());
            if (!add_corner(meshlet, corner, last_vertex, last_vertex)) return false;
        }
        for (std::uint32_t side = 0; side < 3; ++side) frontier.add_side(corners, side);
        return true;
    }

    bool read_gated(TriangleCode code, Meshlet& meshlet, MeshletFrontier& frontier, MeshletTriangle& corners) {
        const std::uint32_t rank = code.gate + (code.gate == TriangleCode::far_gate ? extras.number() : 0);
        if (rank >= frontier.size()) return false;
        const MeshletFrontier::Edge gate = frontier.edge(rank);
        frontier.close(rank);

        const std::array<std::uint32_t, 3> likely = {meshlet.vertex_count, frontier.after(gate.to),
                                                     frontier.before(gate.from)};
        const auto third = static_cast<std::uint8_t>(
            code.third == ThirdCorner::named ? extras.number() : likely[static_cast<std::size_t>(code.third)]);
        if (!add_corner(meshlet, third, meshlet.vertices[gate.to], meshlet.vertices[gate.from])) return false;

        const std::uint32_t side = (gate.side + code.turn) % 3;
        corners[side] = gate.to;
        corners[(side + 1) % 3] = gate.from;
        corners[(side + 2) % 3] = third;
        for (const std::uint32_t more : {1, 2}) frontier.add_side(corners, (side + more) % 3);
        return true;
    }

    /// A corner is a vertex that the meshlet has, or its next. That one's number is a step from `a` or `b`.
    bool add_corner(Meshlet& meshlet, std::uint32_t corner, std::uint32_t a, std::uint32_t b) {
        if (corner != meshlet.vertex_count) return corner < meshlet.vertex_count;
        if (corner == Meshlet::max_vertices) return false;
        const std::uint32_t step = steps.byte();
        const std::uint32_t zigzag = step >= far_step ? extras.number() : step / 2;
        last_vertex = (step % 2 == 0 ? std::max(a, b) : std::min(a, b)) + (zigzag / 2 ^ (0 - zigzag % 2));
        meshlet.vertices[meshlet.vertex_count++] = last_vertex;
        return true;
    }
};

}  // namespace

bool decode_meshlets(std::span<const std::byte> stream, std::span<std::byte> meshlets) {
    const std::size_t count = meshlets.size() / sizeof(Meshlet);
    const std::size_t planes_size = (meshlet_bounds_size + 1) * count;
    MeshletStreamHeader header;
    if (!take(stream, &header) || std::uint64_t{header.code_count} + header.step_count + planes_size > stream.size())
        return false;
    const std::span<const std::byte> rest = stream.subspan(planes_size);
    MeshletReader reader{ByteReader(rest.first(header.code_count)),
                         ByteReader(rest.subspan(header.code_count, header.step_count)),
                         ByteReader(rest.subspan(header.code_count + header.step_count))};
    for (std::size_t number = 0; number < count; ++number) {
        Meshlet meshlet{.triangle_count = std::to_integer<std::uint32_t>(stream[meshlet_bounds_size * count + number])};
        if (meshlet.triangle_count > Meshlet::max_triangles || !reader.read_triangles(meshlet)) return false;
        std::byte* const record = &meshlets[number * sizeof(Meshlet)];
        store(record, meshlet);
        for (std::size_t at = 0; at < meshlet_bounds_size; ++at) record[at] = stream[at * count + number];
    }
    return reader.codes.is_at_end() && reader.steps.is_at_end() && reader.extras.is_at_end();
}

}  // namespace kiln::legacy
