// Encodes `meshlets_fifo`. The result is decoded again, and a chunk that does not come back exactly is left to zstd.
#include "cooker/pack/codecs/meshlet_encoder.hpp"

#include <algorithm>

#include "formats/meshlet_codec.hpp"
#include "runtime/pack/codecs/meshlet_decoder.hpp"

namespace kiln::cooker {
namespace {

class CodeWriter {
public:
    void write(const Meshlet& meshlet) {
        fifo_ = {};
        fresh_ = 0;
        for (const MeshletTriangle& corners : std::span(meshlet.triangles).first(meshlet.triangle_count))
            write(corners);
    }

    Bytes codes, references;

private:
    void write(const MeshletTriangle& corners) {
        const std::uint8_t first_fresh = fresh_;
        CornerSources sources{};
        for (std::size_t at = 0; at < 3; ++at) {
            sources[at] = corners[at] == fresh_ ? fresh_corner : referenced_corner;
            if (sources[at] == fresh_corner) ++fresh_;
        }
        const std::size_t code = choose_code(corners, sources);
        codes.push_back(static_cast<std::byte>(code));
        for (std::size_t at = 0; at < 3; ++at) {
            if (triangle_codes[code][at] == referenced_corner)
                references.push_back(static_cast<std::byte>(first_fresh - corners[at]));
        }
        std::shift_right(fifo_.begin(), fifo_.end(), 3);
        std::ranges::copy(corners, fifo_.begin());
    }

    /// `plain` are the sources that need no FIFO.
    [[nodiscard]] std::size_t choose_code(const MeshletTriangle& corners, const CornerSources& plain) const {
        const auto source_of = [&](std::size_t at) -> std::size_t {
            const auto place = std::ranges::find(fifo_, corners[at]);
            return plain[at] == fresh_corner || place == fifo_.end() ? plain[at] : place - fifo_.begin();
        };
        const bool may_share_edge = plain[0] != fresh_corner && plain[1] != fresh_corner;
        for (std::size_t edge = 0; may_share_edge && edge < fresh_corner; ++edge) {
            const CornerSources& sources = triangle_codes[edge * corner_source_count];
            if (fifo_[sources[0]] == corners[0] && fifo_[sources[1]] == corners[1])
                return edge * corner_source_count + source_of(2);
        }
        return fresh_corner * corner_source_count + 4 * source_of(0) + std::size_t{2} * (plain[1] - fresh_corner) +
               plain[2] - fresh_corner;
    }

    std::array<std::uint8_t, fresh_corner> fifo_{};
    std::uint8_t fresh_ = 0;
};

class StepWriter {
public:
    void write(const Meshlet& meshlet) {
        for (const std::uint32_t vertex : std::span(meshlet.vertices).first(meshlet.vertex_count)) write(vertex);
    }

    Bytes steps, far_steps;

private:
    /// The vertex before the last serves to come back from one that an earlier strip shares.
    void write(std::uint32_t vertex) {
        constexpr std::int64_t near = 8;
        const auto step_from = [&](int back) -> std::int64_t {
            return static_cast<std::int32_t>(vertex - last_[back]);
        };
        const int back = std::abs(step_from(0)) <= std::min(near, std::abs(step_from(1))) ? 0 : 1;
        const std::int64_t step = step_from(back);
        const bool is_far = std::abs(step) >= -far_step;
        steps.push_back(static_cast<std::byte>((is_far ? far_step : step) * 2 + back));
        last_ = {vertex, last_[0]};
        if (!is_far) return;
        auto zigzag = static_cast<std::uint32_t>(step * 2 ^ step >> 63);
        for (; zigzag >= varint_more; zigzag /= varint_more)
            far_steps.push_back(static_cast<std::byte>(zigzag % varint_more + varint_more));
        far_steps.push_back(static_cast<std::byte>(zigzag));
    }

    std::array<std::uint32_t, 2> last_{};
};

bool round_trips(std::span<const Bytes> parts, ByteSpan meshlets) {
    Bytes stream;
    for (const Bytes& part : parts) append(stream, part);
    Bytes decoded(meshlets.size());
    return decode_meshlets(stream, decoded) && std::ranges::equal(decoded, meshlets);
}

}  // namespace

std::vector<Bytes> encode_meshlets(ByteSpan meshlets) {
    CodeWriter triangles;
    StepWriter vertices;
    Bytes triangle_counts;
    for (std::size_t at = 0; at < meshlets.size(); at += sizeof(Meshlet)) {
        const auto meshlet = load<Meshlet>(&meshlets[at]);
        triangles.write(meshlet);
        vertices.write(meshlet);
        triangle_counts.push_back(static_cast<std::byte>(meshlet.triangle_count));
    }
    Bytes references;
    append_value(references, MeshletStreamHeader{count_of(triangles.codes), count_of(triangles.references),
                                                 count_of(vertices.steps)});
    append(references, triangles.references);
    Bytes planes;
    for (std::size_t plane = 0; plane < meshlet_bounds_size; ++plane) {
        for (std::size_t at = plane; at < meshlets.size(); at += sizeof(Meshlet)) planes.push_back(meshlets[at]);
    }
    append(planes, triangle_counts);
    std::vector<Bytes> parts = {std::move(references), std::move(planes), std::move(triangles.codes),
                                std::move(vertices.steps), std::move(vertices.far_steps)};
    if (!round_trips(parts, meshlets)) parts.clear();
    return parts;
}

}  // namespace kiln::cooker
