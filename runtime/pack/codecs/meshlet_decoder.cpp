// The FIFO is one vector, with four bytes for each triangle: its corners, and how many vertices the meshlet had after
// it. A table gives, for each code, the shuffles that make the next four from those and from the next references.
#include "runtime/pack/codecs/meshlet_decoder.hpp"

#include <utility>

#include "formats/meshlet_codec.hpp"
#include "formats/unaligned.hpp"

namespace kiln {
namespace {

using Quad = std::array<std::uint8_t, 4>;

constexpr std::uint8_t vertex_count_byte = 3;

/// Each byte is one of the FIFO's, plus a number, less one of the references.
struct TriangleRecipe {
    /// With this bit, a shuffle gives zero.
    static constexpr std::uint8_t no_reference = 0x80;

    Quad from_fifo;
    Quad added;
    Quad from_references;  ///< The last also has how many it takes.

    [[nodiscard]] std::size_t reference_count() const { return from_references[vertex_count_byte] - no_reference; }
};

constexpr auto triangle_recipes = [] {
    std::array<TriangleRecipe, triangle_codes.size()> recipes{};
    for (std::size_t code = 0; code < recipes.size(); ++code) {
        auto& [from_fifo, added, from_references] = recipes[code];
        std::uint8_t references = 0;
        for (std::size_t corner = 0; corner < 3; ++corner) {
            const std::uint8_t source = triangle_codes[code][corner];
            from_fifo[corner] = source < fresh_corner ? source + source / 3 : vertex_count_byte;
            if (source == fresh_corner) added[corner] = added[vertex_count_byte]++;
            from_references[corner] = source == referenced_corner ? references++ : TriangleRecipe::no_reference;
        }
        from_fifo[vertex_count_byte] = vertex_count_byte;
        from_references[vertex_count_byte] = TriangleRecipe::no_reference + references;
    }
    return recipes;
}();

/// More bytes follow it, so that four can be read wherever it stands. If it runs out, it stays just past its end.
struct ReferenceStream {
    const std::byte* next;
    const std::byte* end;

    void skip(std::size_t count) { next = std::min(next + count, end + 1); }
};

/// Returns the count of vertices, modulo 256. Writes one byte past the triangles.
std::uint32_t read_triangles_plainly(std::span<const std::byte> codes, ReferenceStream& references, std::byte* out) {
    std::array<std::uint8_t, sizeof(Quad) * fifo_triangles> fifo{};
    for (const std::byte code : codes) {
        const TriangleRecipe& recipe = triangle_recipes[std::to_integer<std::size_t>(code)];
        Quad newest{};
        for (std::size_t at = 0; at < newest.size(); ++at) {
            const std::size_t pick = recipe.from_references[at];
            const int reference = pick < TriangleRecipe::no_reference ? load<std::uint8_t>(references.next + pick) : 0;
            newest[at] = static_cast<std::uint8_t>(fifo[recipe.from_fifo[at]] + recipe.added[at] - reference);
        }
        references.skip(recipe.reference_count());
        std::copy_backward(fifo.begin(), fifo.end() - newest.size(), fifo.end());
        std::ranges::copy(newest, fifo.begin());
        store(out, newest);
        out += sizeof(MeshletTriangle);
    }
    return fifo[vertex_count_byte];
}

#ifdef KILN_SHUFFLES
KILN_SHUFFLES std::uint32_t read_triangles_with_shuffles(std::span<const std::byte> codes, ReferenceStream& stream,
                                                         std::byte* out) {
    const auto widened = [](const void* quad) {
        return U16x8(U32x4{load<std::uint32_t>(static_cast<const std::byte*>(quad))});
    };
    ReferenceStream references = stream;
    U32x4 fifo{};
    for (const std::byte code : codes) {
        const TriangleRecipe& recipe = triangle_recipes[std::to_integer<std::size_t>(code)];
        const U8x16 change = U8x16(widened(&recipe.added)) -
                             U8x16(shuffle_bytes(widened(references.next), widened(&recipe.from_references)));
        const auto newest = U32x4(U8x16(shuffle_bytes(U16x8(fifo), widened(&recipe.from_fifo))) + change);
        references.skip(recipe.reference_count());
        fifo = KILN_PICK(newest, fifo, 0, 4, 5, 6);
        store(out, newest[0]);
        out += sizeof(MeshletTriangle);
    }
    stream = references;
    return U8x16(fifo)[vertex_count_byte];
}
#endif

struct StepReader {
    std::span<const std::byte> steps;
    std::span<const std::byte> far_steps;
    std::array<std::uint32_t, 2> recent{};

    bool read(std::size_t count, std::byte* out) {
        if (count > steps.size()) return false;
        auto [last, before] = recent;
        for (const std::byte code : steps.first(count)) {
            auto step = static_cast<std::uint32_t>(static_cast<std::int8_t>(code) >> 1);
            if (step == static_cast<std::uint32_t>(far_step) && !read_far(step)) return false;
            const std::uint32_t from_before = 0 - (std::to_integer<std::uint32_t>(code) & 1);
            before = std::exchange(last, step + ((before & from_before) | (last & ~from_before)));
            store(out, last);
            out += sizeof last;
        }
        recent = {last, before};
        steps = steps.subspan(count);
        return true;
    }

    bool read_far(std::uint32_t& step) {
        std::uint32_t zigzag = 0;
        std::uint8_t part = varint_more;
        for (std::uint32_t shift = 0; part >= varint_more; shift += varint_bits) {
            if (shift >= 32 || !take(far_steps, &part)) return false;
            zigzag |= part % varint_more << shift;
        }
        step = zigzag / 2 ^ (0 - zigzag % 2);
        return true;
    }
};

bool are_triangle_codes(std::span<const std::byte> codes) {
    std::uint8_t highest = 0;
    for (const std::byte code : codes) highest = std::max(highest, std::to_integer<std::uint8_t>(code));
    return highest < triangle_codes.size();
}

}  // namespace

bool decode_meshlets(std::span<const std::byte> stream, std::span<std::byte> meshlets,
                     [[maybe_unused]] Instructions instructions) {
    const std::size_t count = meshlets.size() / sizeof(Meshlet);
    const std::size_t planes_size = (meshlet_bounds_size + 1) * count;
    MeshletStreamHeader header;
    if (!take(stream, &header) ||
        std::uint64_t{header.reference_count} + planes_size + header.code_count + header.step_count > stream.size())
        return false;
    const auto take_part = [&](std::size_t size) { return std::exchange(stream, stream.subspan(size)).first(size); };
    ReferenceStream references{take_part(header.reference_count).data(), stream.data()};
    const std::span planes = take_part(planes_size);
    std::span codes = take_part(header.code_count);
    StepReader vertices{take_part(header.step_count), stream};
    if (!are_triangle_codes(codes)) return false;

    auto read_triangles = read_triangles_plainly;
#ifdef KILN_SHUFFLES
    if (instructions == Instructions::best && can_shuffle()) read_triangles = read_triangles_with_shuffles;
#endif
    std::ranges::fill(meshlets, std::byte{0});
    for (std::size_t number = 0; number < count; ++number) {
        std::byte* const record = &meshlets[number * sizeof(Meshlet)];
        for (std::size_t at = 0; at < meshlet_bounds_size; ++at) record[at] = planes[at * count + number];
        const auto triangle_count = std::to_integer<std::uint32_t>(planes[meshlet_bounds_size * count + number]);
        if (triangle_count > Meshlet::max_triangles || triangle_count > codes.size()) return false;
        std::byte* const triangles = record + offsetof(Meshlet, triangles);
        const std::uint32_t vertex_count = read_triangles(codes.first(triangle_count), references, triangles);
        triangles[triangle_count * sizeof(MeshletTriangle)] = {};
        codes = codes.subspan(triangle_count);
        if (vertex_count > Meshlet::max_vertices || !vertices.read(vertex_count, record + offsetof(Meshlet, vertices)))
            return false;
        store(record + offsetof(Meshlet, vertex_count), std::array{vertex_count, triangle_count});
    }
    return codes.empty() && references.next == references.end && vertices.steps.empty() && vertices.far_steps.empty();
}

}  // namespace kiln
