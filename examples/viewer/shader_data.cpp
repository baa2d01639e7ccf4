#include "examples/viewer/shader_data.hpp"

#include <bit>
#include <cmath>

#include "examples/vulkan/image.hpp"
#include "formats/texel_formats.hpp"

namespace viewer {
namespace {

using kiln::Attribute;
using kiln::Encoding;

/// Follows the table of encodings in docs/layouts.md.
Component describe_component(const kiln::FieldRecord& field, std::uint32_t number) {
    constexpr std::array<std::uint32_t, 16> sizes = {32, 16, 8, 8, 16, 16, 8, 8, 16, 16, 32, 32, 8, 16, 10, 10};
    const auto code = static_cast<std::size_t>(field.encoding);
    const std::uint32_t first_bit = field.offset * 8 + number * sizes[code];
    const std::uint32_t bits = sizes[code] == 10 && number == 3 ? 2 : sizes[code];
    if (field.encoding <= Encoding::f16)
        return {bits == 32 ? Component::float32 : Component::float16, first_bit, bits, 1, 0};

    const bool has_sign = code % 2 == 1 || field.encoding == Encoding::oct8;
    const bool is_direction = field.attribute == Attribute::normal || field.attribute == Attribute::tangent;
    const bool is_whole = field.encoding >= Encoding::u8 && field.encoding <= Encoding::i32 && !is_direction &&
                          field.attribute != Attribute::color && field.attribute != Attribute::weights &&
                          field.attribute != Attribute::weights1;
    const float scale = is_whole ? 1 : 1 / (std::exp2(static_cast<float>(has_sign ? bits - 1 : bits)) - 1);
    const bool is_biased = is_direction && !has_sign;
    return {has_sign ? Component::signed_integer : Component::unsigned_integer, first_bit, bits,
            is_biased ? 2 * scale : scale, is_biased ? -1.0F : 0.0F};
}

}  // namespace

VertexFormat describe_format(const kiln::Pack& pack, const kiln::LayoutRecord& layout) {
    VertexFormat format{.words = layout.stride / 4, .position_words = layout.position_size / 4};
    for (Component& component : format.components[static_cast<std::size_t>(Attribute::color)]) component.bias = 1;
    for (const kiln::FieldRecord& field : pack.tables().fields[layout.fields]) {
        if (field.encoding == Encoding::oct8 || field.encoding == Encoding::oct16) format.octahedral = 1;
        for (std::uint32_t number = 0; number < field.count; ++number) {
            format.components[static_cast<std::size_t>(field.attribute)][field.first_component + number] =
                describe_component(field, number);
        }
    }
    return format;
}

Material describe_material(const kiln::Pack& pack, const kiln::MaterialRecord& material) {
    Material result{material.base_color,
                    std::bit_cast<glm::vec3>(material.emissive) * material.emissive_strength,
                    material.alpha_mode == kiln::AlphaMode::mask ? material.alpha_cutoff : -1,
                    material.metallic,
                    material.roughness,
                    material.normal_scale,
                    material.occlusion_strength,
                    material.alpha_mode == kiln::AlphaMode::blend,
                    material.unlit};
    for (std::size_t slot = 0; slot < material.maps.size(); ++slot) {
        if (material.maps[slot] == kiln::no_index) continue;
        const kiln::MapRecord& map = pack.tables().maps[material.maps[slot]];
        const float cosine = std::cos(map.rotation);
        const float sine = std::sin(map.rotation);
        result.maps[slot] = {{cosine * map.scale[0], -sine * map.scale[0], sine * map.scale[1], cosine * map.scale[1]},
                             std::bit_cast<glm::vec2>(map.offset),
                             map.uv_set,
                             example::is_single_2d(pack.tables().textures[map.texture]) ? material.maps[slot] + 1 : 0};
        if (static_cast<kiln::MapSlot>(slot) == kiln::MapSlot::normal)
            result.has_signed_normals = kiln::is_signed_normal_format(pack.tables().textures[map.texture].format);
    }
    return result;
}

}  // namespace viewer
