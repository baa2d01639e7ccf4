// Decodes `mesh_traversal`. All triangles come first, so that each vertex is predicted from its neighbours on the
// surface. Attributes follow one at a time, positions before the normals and UVs that are predicted from them.
#include "runtime/pack/codecs/traversal_decoder.hpp"

#include <new>
#include <optional>

#include "runtime/pack/codecs/triangle_reader.hpp"

namespace kiln {
namespace {

std::optional<CodedAttribute> read_description(EntropyDecoder& in, std::uint32_t stride) {
    SymbolModel model;
    std::array<std::uint32_t, 7> numbers;
    for (std::uint32_t& number : numbers) number = in.number(model);
    const auto [role, count, first_bit, spacing, width, exponent, one] = numbers;
    if (role > static_cast<std::uint32_t>(AttributeRole::octahedral_normal) || count - 1 >= 4) return std::nullopt;
    if (width - 1 >= 32 || exponent > FloatGrid::largest_exponent || one > INT16_MAX) return std::nullopt;
    for (std::uint64_t at = 0; at < count; ++at) {
        const std::uint64_t bit = first_bit + at * spacing;
        if (bit / 8 >= stride || bit % 32 + width > 32) return std::nullopt;
    }
    return CodedAttribute{static_cast<AttributeRole>(role), count, first_bit, spacing, width, {exponent}, one};
}

/// False if a position names a duplicate that is not before it.
bool read_values(EntropyDecoder& in, AttributePredictor& predictor, Slot slot, std::uint32_t count) {
    const std::array<Slot, 2> candidates = predictor.is_position() ? predictor.duplicate_candidates(slot)
                                                                   : std::array<Slot, 2>{predictor.duplicate_of(slot)};
    const Choice choice = Choice::of(in.symbol(predictor.choice_model(slot, candidates[0] != 0)));
    Guess guess = choice.guess;
    if (predictor.is_position() && guess >= Guess::first_candidate) {
        const std::uint32_t duplicate = guess == Guess::by_distance
                                            ? slot - in.number(predictor.distance_model())
                                            : candidates[guess == Guess::first_candidate ? 0 : 1];
        if (duplicate == 0 || duplicate >= slot) return false;
        predictor.set_duplicate(slot, static_cast<Slot>(duplicate));
        guess = Guess::duplicate;
    }
    const auto [values, sizes] = predictor.add(slot, choice, predictor.guess(guess, slot));
    for (std::size_t at = 0, end = choice.is_exact ? 0 : count; at < end; ++at) {
        const std::uint32_t size = in.symbol(predictor.residual_model(sizes[at]));
        sizes[at] = revised(sizes[at], size);
        values.parts[at] += in.number_of_size(size);
    }
    return true;
}

void add_to_vertices(const AttributePredictor& predictor, CodedAttribute coded, std::span<std::byte> vertices,
                     std::size_t stride) {
    const std::uint32_t mask = UINT32_MAX >> (32 - coded.width);
    for (std::uint32_t component = 0; component < coded.count; ++component) {
        const std::uint32_t bit = coded.first_bit + component * coded.spacing;
        const Values* values = &predictor.values(1);
        for (std::size_t at = bit / 32 * sizeof(std::uint32_t); at < vertices.size(); at += stride, ++values) {
            const std::uint32_t number = coded.grid.bits_of(values->parts[component]) & mask;
            store(&vertices[at], load<std::uint32_t>(&vertices[at]) | number << bit % 32);
        }
    }
}

}  // namespace

bool TraversalDecoder::decode(std::span<const std::byte> stream, std::span<std::byte> indices, std::uint32_t index_size,
                              std::span<std::byte> vertices, std::uint32_t stride) {
    EntropyDecoder in(stream);
    surface_.vertex_count = static_cast<std::uint32_t>(vertices.size() / stride);
    surface_.triangle_count = 0;
    if (surface_.vertex_count > max_coded_vertices || !read_triangles(in, indices, index_size)) return false;
    return (vertices.empty() || read_vertices(in, vertices, stride)) && in.is_at_end();
}

bool TraversalDecoder::read_triangles(EntropyDecoder& in, std::span<std::byte> indices, std::uint32_t index_size) {
    auto& [frontier, finder] = *new (&connectivity_) Connectivity;
    SymbolModel counts;
    SymbolModel bases;
    std::uint32_t base = 0;
    for (std::size_t at = 0; at < indices.size();) {
        const std::uint32_t count = in.number(counts);
        if (count == 0 || count > (indices.size() - at) / 3 / index_size) return false;
        base += in.number(bases);
        for (std::uint32_t left = count; left > 0; --left) {
            Corners corners;
            read_triangle(in, frontier, corners);
            surface_.add(corners);
            for (const std::uint32_t corner : corners) {
                if (index_size == 2) {
                    store(&indices[at], static_cast<std::uint16_t>(corner - base));
                } else {
                    store(&indices[at], corner - base);
                }
                at += index_size;
            }
        }
    }
    finder.find(surface_, frontier);
    return true;
}

bool TraversalDecoder::read_vertices(EntropyDecoder& in, std::span<std::byte> vertices, std::uint32_t stride) {
    for (std::byte& byte : vertices.first(stride)) byte = static_cast<std::byte>(in.bits(8));
    repeat_first(vertices, stride);

    AttributePredictor& predictor = *new (&predictor_) AttributePredictor(surface_);
    const std::uint32_t attribute_count = in.bits(attribute_count_bits);
    // No layout has more, and each takes time.
    if (attribute_count > std::min(stride, 2 * max_fields)) return false;
    for (std::uint32_t left = attribute_count; left > 0; --left) {
        const std::optional<CodedAttribute> coded = read_description(in, stride);
        if (!coded) return false;
        predictor.start(*coded);
        for (std::uint32_t slot = 1; slot <= surface_.vertex_count; ++slot) {
            if (!read_values(in, predictor, static_cast<Slot>(slot), coded->count)) return false;
        }
        add_to_vertices(predictor, *coded, vertices, stride);
    }
    return true;
}

}  // namespace kiln
