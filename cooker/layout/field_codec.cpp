#include "cooker/layout/field_codec.hpp"

#include <cmath>
#include <glm/gtc/packing.hpp>

#include "cooker/model/model.hpp"

namespace kiln::cooker {
namespace {

/// Halves round away from zero. Without a branch or a library call, as this runs for every value.
std::int32_t round_to_int(float value) {
    return static_cast<std::int32_t>(value + std::copysign(0.49999997F, value));
}

/// Folds the lower half of the octahedron over the upper, or back.
glm::vec2 fold(glm::vec2 point) {
    return {std::copysign(1 - std::abs(point.y), point.x), std::copysign(1 - std::abs(point.x), point.y)};
}

std::vector<float> to_octahedral(std::span<const float> normals) {
    std::vector<float> values(normals.size());
    for (std::size_t at = 0; at < normals.size(); at += 3) {
        const float sum = std::abs(normals[at]) + std::abs(normals[at + 1]) + std::abs(normals[at + 2]);
        const glm::vec2 upper = glm::vec2(normals[at], normals[at + 1]) / sum;
        const glm::vec2 point = normals[at + 2] < 0 ? fold(upper) : upper;
        values[at] = point.x;
        values[at + 1] = point.y;
    }
    return values;
}

void from_octahedral(std::span<float> values) {
    for (std::size_t at = 0; at < values.size(); at += 3) {
        const glm::vec2 point(values[at], values[at + 1]);
        const float z = 1 - std::abs(point.x) - std::abs(point.y);
        store(reinterpret_cast<std::byte*>(&values[at]), glm::normalize(glm::vec3(z < 0 ? fold(point) : point, z)));
    }
}

/// Calls `work` with a value of the integer type that holds one component.
template <class Work>
void with_integer_type(Encoding encoding, Work work) {
    switch (value_size(encoding) * 2 + (is_signed(encoding) ? 1 : 0)) {
        case 2: return work(std::uint8_t());
        case 3: return work(std::int8_t());
        case 4: return work(std::uint16_t());
        case 5: return work(std::int16_t());
        case 8: return work(std::uint32_t());
        default: return work(std::int32_t());
    }
}

/// One component of a field, in every vertex, and the same component in an array of floats.
struct Column {
    Column(const FieldRecord& of, std::uint32_t number)
        : field(of),
          shift(number * 10),
          offset(of.offset + (is_packed(of.encoding) ? 0 : number * value_size(of.encoding))),
          is_two_bits(is_packed(of.encoding) && number == 3),
          largest(static_cast<float>(is_two_bits ? (is_signed(of.encoding) ? 1 : 3) : largest_integer(of.encoding))),
          scale((is_two_bits ? largest : divisor_of(of)) / (is_biased(of) ? 2.0F : 1.0F)),
          bias(is_biased(of) ? scale : 0) {}

    template <class Read>
    void write(Read value_of, std::span<std::byte> vertices, std::size_t stride, std::int32_t multiple) const {
        const auto each = [&](auto encode) {
            for (std::size_t vertex = 0, at = offset; at < vertices.size(); ++vertex, at += stride)
                store(&vertices[at], encode(value_of(vertex), at));
        };
        const auto high = static_cast<std::int32_t>(largest);
        const std::int32_t low = is_signed(field.encoding) ? -high : 0;
        const float to_steps = 1.0F / static_cast<float>(multiple);
        const auto integer = [&](float value) {
            return std::clamp(round_to_int(std::clamp(value * scale + bias, -largest, largest) * to_steps) * multiple,
                              low, high);
        };
        if (field.encoding == Encoding::f32) return each([](float value, std::size_t) { return value; });
        if (field.encoding == Encoding::f16)
            return each([](float value, std::size_t) { return glm::packHalf1x16(value); });
        if (is_packed(field.encoding)) {
            return each([&](float value, std::size_t at) {
                return load<std::uint32_t>(&vertices[at]) | (static_cast<std::uint32_t>(integer(value)) & 0x3FF)
                                                                << shift;
            });
        }
        with_integer_type(field.encoding, [&]<class Stored>(Stored) {
            each([&](float value, std::size_t) { return static_cast<Stored>(integer(value)); });
        });
    }

    void read(ByteSpan vertices, std::size_t stride, float* out, std::size_t width) const {
        const auto each = [&](auto decode) {
            for (std::size_t vertex = 0, at = offset; at < vertices.size(); ++vertex, at += stride)
                out[vertex * width] = decode(&vertices[at]);
        };
        const auto real = [&](auto stored) { return (static_cast<float>(stored) - bias) / scale; };
        if (field.encoding == Encoding::f32) return each(load<float>);
        if (field.encoding == Encoding::f16)
            return each([](const std::byte* at) { return glm::unpackHalf1x16(load<std::uint16_t>(at)); });
        if (is_packed(field.encoding)) {
            const std::uint32_t bits = is_two_bits ? 2 : 10;
            return each([&](const std::byte* at) {
                const std::uint32_t top = load<std::uint32_t>(at) << (32 - bits - shift);
                return is_signed(field.encoding) ? real(static_cast<std::int32_t>(top) >> (32 - bits))
                                                 : real(top >> (32 - bits));
            });
        }
        with_integer_type(field.encoding, [&]<class Stored>(Stored) {
            each([&](const std::byte* at) { return real(load<Stored>(at)); });
        });
    }

    FieldRecord field;
    std::uint32_t shift;
    std::size_t offset;
    bool is_two_bits;
    float largest;
    float scale;
    float bias;
};

void apply(std::span<float> values, std::span<const float> offset, std::span<const float> scale) {
    for (std::size_t component = 0; component < offset.size(); ++component) {
        const float factor = scale[component % scale.size()];
        // Even the identity would change a -0, and the exact layout keeps every bit.
        if (offset[component] == 0 && factor == 1) continue;
        for (std::size_t at = component; at < values.size(); at += offset.size())
            values[at] = offset[component] + values[at] * factor;
    }
}

}  // namespace

bool is_biased(const FieldRecord& field) {
    return (field.attribute == Attribute::normal || field.attribute == Attribute::tangent) &&
           !is_signed(field.encoding);
}

float divisor_of(const FieldRecord& field) {
    const bool counts = field.attribute == Attribute::position || field.attribute == Attribute::uv0 ||
                        field.attribute == Attribute::uv1 || is_joints(field.attribute);
    return is_float(field.encoding) || (is_integer(field.encoding) && counts)
               ? 1
               : static_cast<float>(largest_integer(field.encoding));
}

void write_field(const FieldRecord& field, std::span<const float> values, std::span<std::byte> vertices,
                 std::size_t stride, std::uint32_t kept_bits) {
    const std::vector<float> folded = is_octahedral(field.encoding) ? to_octahedral(values) : std::vector<float>();
    if (is_octahedral(field.encoding)) values = folded;
    const std::size_t width = width_of(field.attribute);
    const std::int32_t multiple = value_size(field.encoding) == 2 ? 1 << (16 - kept_bits) : 1;
    for (std::uint32_t number = 0; number < field.count; ++number) {
        const Column column(field, number);
        if (const std::size_t component = field.first_component + number; component < width) {
            column.write([&](std::size_t vertex) { return values[vertex * width + component]; }, vertices, stride,
                         multiple);
        } else if (field.attribute == Attribute::position && !is_integer(field.encoding)) {
            column.write([](std::size_t) { return 1.0F; }, vertices, stride, 1);
        }
    }
}

std::vector<float> read_attribute(std::span<const FieldRecord> fields, Attribute attribute, ByteSpan vertices,
                                  std::size_t stride, const Decoding& decoding) {
    const std::size_t width = width_of(attribute);
    std::vector<float> values;
    for (const FieldRecord& field : fields) {
        if (field.attribute != attribute) continue;
        values.resize(vertices.size() / stride * width,
                      attribute == Attribute::color || attribute == Attribute::tangent ? 1 : 0);
        for (std::uint32_t number = 0; number < field.count && field.first_component + number < width; ++number) {
            Column(field, number).read(vertices, stride, &values[field.first_component + number], width);
        }
        if (is_octahedral(field.encoding) && attribute == Attribute::normal) from_octahedral(values);
    }
    if (attribute == Attribute::position) apply(values, decoding.position_offset, {&decoding.position_scale, 1});
    if (attribute == Attribute::uv0) apply(values, decoding.uv0_offset, decoding.uv0_scale);
    if (attribute == Attribute::uv1) apply(values, decoding.uv1_offset, decoding.uv1_scale);
    return values;
}

}  // namespace kiln::cooker
