// The `mesh_traversal` codec, whose ideas are in formats/traversal. This end tries every way to predict each vertex.
#include "cooker/layout/layout.hpp"
#include "cooker/model/numbering.hpp"
#include "cooker/pack/codecs/float_steps.hpp"
#include "cooker/pack/codecs/mesh_encoders.hpp"
#include "cooker/pack/codecs/triangle_writer.hpp"
#include "formats/traversal/attributes.hpp"

namespace kiln::cooker {
namespace {

struct AttributeValues {
    CodedAttribute coded;
    std::vector<Values> values;  ///< By vertex.
};

AttributeRole role_of(const FieldRecord& field) {
    if (field.first_component != 0 || field.encoding == Encoding::f16) return AttributeRole::other;
    if (field.attribute == Attribute::position) return AttributeRole::position;
    if (field.attribute == Attribute::uv0 || field.attribute == Attribute::uv1) return AttributeRole::uv;
    if (field.attribute != Attribute::normal || !is_signed(field.encoding)) return AttributeRole::other;
    return is_octahedral(field.encoding) ? AttributeRole::octahedral_normal : AttributeRole::normal;
}

/// `count` numbers of each vertex in turn, of `bits` each, widened by their sign if they have one.
std::vector<std::uint32_t> read_numbers(const VertexSlice& input, const CodedAttribute& coded, bool has_sign) {
    std::vector<std::uint32_t> numbers;
    for (std::size_t vertex = 0; vertex < input.count(); ++vertex) {
        for (std::uint32_t at = 0; at < coded.count; ++at) {
            const std::uint32_t bit = coded.first_bit + at * coded.spacing;
            const auto word =
                load<std::uint32_t>(&input.bytes[vertex * input.stride + bit / 32 * sizeof(std::uint32_t)]);
            const std::uint32_t scratch = 32 - coded.width;
            const std::uint32_t on_top = word >> bit % 32 << scratch;
            numbers.push_back(has_sign ? static_cast<std::int32_t>(on_top) >> scratch : on_top >> scratch);
        }
    }
    return numbers;
}

/// The components at the end that never change are left to the template.
std::uint32_t varying_count(const VertexSlice& input, const CodedAttribute& coded) {
    const std::vector<std::uint32_t> numbers = read_numbers(input, coded, false);
    std::uint32_t count = 0;
    for (std::size_t at = 0; at < numbers.size(); ++at) {
        if (numbers[at] != numbers[at % coded.count])
            count = std::max(count, static_cast<std::uint32_t>(at % coded.count) + 1);
    }
    return count;
}

/// So are the lowest bits, if they are always zero.
void drop_low_zeros(const VertexSlice& input, CodedAttribute& coded) {
    std::uint32_t all = 0;
    for (const std::uint32_t number : read_numbers(input, coded, false)) all |= number;
    const auto zeros = static_cast<std::uint32_t>(std::countr_zero(all));
    coded.first_bit += zeros;
    coded.width -= zeros;
    coded.one >>= zeros;
}

std::optional<AttributeValues> read_attribute(const VertexSlice& input, CodedAttribute coded, Encoding encoding) {
    coded.count = varying_count(input, coded);
    if (coded.count == 0) return std::nullopt;
    if (!is_float(encoding)) drop_low_zeros(input, coded);
    std::vector<std::uint32_t> numbers = read_numbers(input, coded, is_signed(encoding));
    if (encoding == Encoding::f32) coded.grid = quantize_losslessly(numbers);

    AttributeValues attribute{coded, std::vector<Values>(input.count())};
    for (std::size_t at = 0; at < numbers.size(); ++at)
        attribute.values[at / coded.count].parts[at % coded.count] = numbers[at];
    return attribute;
}

/// The position comes first.
std::vector<AttributeValues> read_attributes(const VertexSlice& input) {
    std::vector<AttributeValues> attributes;
    const auto add = [&](const CodedAttribute& coded, Encoding encoding) {
        if (std::optional<AttributeValues> read = read_attribute(input, coded, encoding))
            attributes.insert(coded.role == AttributeRole::position ? attributes.begin() : attributes.end(),
                              *std::move(read));
    };
    for (const FieldRecord& field : input.fields) {
        const bool is_in_tens = is_packed(field.encoding);
        const std::uint32_t bits = is_in_tens ? 10 : value_size(field.encoding) * 8;
        const std::uint32_t one = bits == 32 ? 0 : (1U << (bits - 1)) - 1;
        add({role_of(field), is_in_tens ? 3U : field.count, field.offset * 8U, bits, bits, {}, one}, field.encoding);
        if (is_in_tens) add({AttributeRole::other, 1, field.offset * 8U + 30, 0, 2}, field.encoding);
    }
    return attributes;
}

/// The first vertex, without what the attributes fill in.
Bytes make_template(const VertexSlice& input, std::span<const AttributeValues> attributes) {
    Bytes bytes = to_bytes(input.bytes.first(input.stride));
    for (const auto& [coded, values] : attributes) {
        for (std::uint32_t at = 0; at < coded.count; ++at) {
            const std::uint32_t bit = coded.first_bit + at * coded.spacing;
            std::byte* const word = &bytes[bit / 32 * sizeof(std::uint32_t)];
            store(word, load<std::uint32_t>(word) & ~(UINT32_MAX >> (32 - coded.width) << bit % 32));
        }
    }
    return bytes;
}

class AttributeWriter {
public:
    AttributeWriter(EntropyEncoder& out, AttributePredictor& predictor, const AttributeValues& attribute)
        : out_(out), predictor_(predictor), coded_(attribute.coded), values_(attribute.values) {}

    void run() {
        predictor_.start(coded_);
        const Numbering equals =
            predictor_.is_position() ? number_rows(bytes_of(values_), sizeof(Values)) : Numbering();
        std::vector<Slot> latest(equals.firsts.size());
        for (std::size_t vertex = 0; vertex < values_.size(); ++vertex) {
            const auto slot = static_cast<Slot>(vertex + 1);
            const Slot duplicate = latest.empty() ? 0 : std::exchange(latest[equals.numbers[vertex]], slot);
            if (duplicate != 0) {
                write_duplicate(slot, duplicate);
            } else {
                write_guess(slot);
            }
        }
    }

private:
    void write_duplicate(Slot slot, Slot duplicate) {
        const std::array<Slot, 2> candidates = predictor_.duplicate_candidates(slot);
        const auto is_right = [&](Slot offer) { return offer != 0 && values_[offer - 1] == values_[slot - 1]; };
        const Choice choice{is_right(candidates[0])   ? Guess::first_candidate
                            : is_right(candidates[1]) ? Guess::second_candidate
                                                      : Guess::by_distance,
                            true};
        out_.symbol(predictor_.choice_model(slot, candidates[0] != 0), choice.symbol());
        if (choice.guess == Guess::by_distance) {
            out_.number(predictor_.distance_model(), slot - duplicate);
        } else {
            duplicate = candidates[choice.guess == Guess::first_candidate ? 0 : 1];
        }
        predictor_.set_duplicate(slot, duplicate);
        predictor_.add(slot, choice, values_[slot - 1]);
    }

    [[nodiscard]] Values residuals_of(Guess guess, Slot slot) const {
        return (values_[slot - 1] - predictor_.guess(guess, slot)).first(coded_.count);
    }

    Choice cheapest_choice(Slot slot, const SymbolModel& choices) {
        const Guess last = predictor_.is_position()              ? Guess::older
                           : coded_.role == AttributeRole::other ? Guess::duplicate
                                                                 : Guess::by_wider_shape;
        const ExpectedSizes sizes = predictor_.expected_sizes(slot);
        Choice best;
        std::uint32_t min_cost = UINT32_MAX;
        for (std::uint32_t number = 0; number <= static_cast<std::uint32_t>(last); ++number) {
            const Values residuals = residuals_of(static_cast<Guess>(number), slot);
            const Choice tried{static_cast<Guess>(number), residuals == Values()};
            std::uint32_t cost = cost_of_symbol(choices, tried.symbol());
            for (std::size_t at = 0; !tried.is_exact && at < coded_.count; ++at)
                cost += cost_of_number(predictor_.residual_model(sizes[at]), residuals.parts[at]);
            if (cost < min_cost) best = tried;
            min_cost = std::min(cost, min_cost);
        }
        return best;
    }

    void write_guess(Slot slot) {
        const Slot duplicate =
            predictor_.is_position() ? predictor_.duplicate_candidates(slot)[0] : predictor_.duplicate_of(slot);
        SymbolModel& choices = predictor_.choice_model(slot, duplicate != 0);
        const Choice choice = cheapest_choice(slot, choices);
        out_.symbol(choices, choice.symbol());
        const Values residuals = residuals_of(choice.guess, slot);
        ExpectedSizes& sizes = predictor_.add(slot, choice, values_[slot - 1]).second;
        for (std::size_t at = 0; !choice.is_exact && at < coded_.count; ++at) {
            out_.number(predictor_.residual_model(sizes[at]), residuals.parts[at]);
            sizes[at] = revised(sizes[at], size_symbol(residuals.parts[at]));
        }
    }

    EntropyEncoder& out_;
    AttributePredictor& predictor_;
    const CodedAttribute& coded_;
    const std::vector<Values>& values_;
};

void write_triangles(EntropyEncoder& out, std::span<const TriangleSlice> slices, Surface& surface) {
    const auto frontier = std::make_unique<Frontier>();
    SymbolModel counts;
    SymbolModel bases;
    std::uint32_t base = 0;
    for (const auto& [indices, first_fresh, first_place] : slices) {
        out.number(counts, count_of(indices) / 3);
        out.number(bases, first_place - first_fresh - base);
        base = first_place - first_fresh;
        for (std::size_t at = 0; at < indices.size(); at += 3)
            surface.add(
                write_triangle(out, *frontier, {indices[at] + base, indices[at + 1] + base, indices[at + 2] + base}));
    }
    std::make_unique<StencilFinder>()->find(surface, *frontier);
}

void write_description(EntropyEncoder& out, const CodedAttribute& coded) {
    SymbolModel model;
    for (const std::uint32_t number : {static_cast<std::uint32_t>(coded.role), coded.count, coded.first_bit,
                                       coded.spacing, coded.width, coded.grid.exponent, coded.one})
        out.number(model, number);
}

}  // namespace

Bytes encode_traversal(const VertexSlice& input, std::span<const TriangleSlice> slices) {
    EntropyEncoder out;
    const auto surface = std::make_unique<Surface>();
    surface->vertex_count = static_cast<std::uint32_t>(input.count());
    write_triangles(out, slices, *surface);
    if (input.bytes.empty()) return out.finish();

    const std::vector<AttributeValues> attributes = read_attributes(input);
    for (const std::byte byte : make_template(input, attributes)) out.bits(8, std::to_integer<std::uint32_t>(byte));
    out.bits(attribute_count_bits, count_of(attributes));
    const auto predictor = std::make_unique<AttributePredictor>(*surface);
    for (const AttributeValues& attribute : attributes) {
        write_description(out, attribute.coded);
        AttributeWriter(out, *predictor, attribute).run();
    }
    return out.finish();
}

}  // namespace kiln::cooker
