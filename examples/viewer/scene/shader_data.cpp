#include "examples/viewer/scene/shader_data.hpp"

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

std::uint32_t map_of(const kiln::Pack& pack, std::uint32_t material, std::size_t slot) {
    if (slot < core_map_count) return material_at(pack, material).maps[slot];
    const kiln::InputRecord* const input =
        pack.find_input(material, static_cast<kiln::MaterialInput>(slot - core_map_count));
    return input != nullptr ? input->map : kiln::no_index;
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

const kiln::MaterialRecord& material_at(const kiln::Pack& pack, std::uint32_t index) {
    static constexpr kiln::MaterialRecord grey{.base_color = {0.6F, 0.6F, 0.6F, 1}, .metallic = 0, .roughness = 0.6F};
    return index < pack.tables().materials.size() ? pack.tables().materials[index] : grey;
}

Material describe_material(const kiln::Pack& pack, std::uint32_t index) {
    using enum kiln::MaterialInput;
    const kiln::MaterialRecord& material = material_at(pack, index);
    const auto factor = [&](kiln::MaterialInput which, float usual) {
        const kiln::InputRecord* const input = pack.find_input(index, which);
        return input != nullptr ? input->factor : kiln::Float3{usual, usual, usual};
    };
    Material result{.base_color = material.base_color,
                    .emissive = std::bit_cast<glm::vec3>(material.emissive) * material.emissive_strength,
                    .alpha_cutoff = material.alpha_mode == kiln::AlphaMode::mask ? material.alpha_cutoff : -1,
                    .metallic = material.metallic,
                    .roughness = material.roughness,
                    .normal_scale = material.normal_scale,
                    .occlusion_strength = material.occlusion_strength,
                    .blends = material.alpha_mode == kiln::AlphaMode::blend,
                    .unlit = material.unlit,
                    .ior = factor(ior, 1.5F)[0],
                    .sheen_color = factor(sheen_color, 0),
                    .sheen_roughness = factor(sheen_roughness, 0)[0],
                    .specular_color = factor(specular_color, 1),
                    .specular = factor(specular, 1)[0],
                    .transmission = material.unlit != 0 ? 0 : factor(transmission, 0)[0],
                    .clearcoat = factor(clearcoat, 0)[0],
                    .clearcoat_roughness = factor(clearcoat_roughness, 0)[0],
                    .clearcoat_normal_scale = factor(clearcoat_normal, 1)[0]};
    for (std::size_t slot = 0; slot < map_count; ++slot) {
        const std::uint32_t number = map_of(pack, index, slot);
        if (number == kiln::no_index) continue;
        const kiln::MapRecord& map = pack.tables().maps[number];
        const kiln::TextureRecord& texture = pack.tables().textures[map.texture];
        const float cosine = std::cos(map.rotation);
        const float sine = std::sin(map.rotation);
        result.maps[slot] = {{cosine * map.scale[0], -sine * map.scale[0], sine * map.scale[1], cosine * map.scale[1]},
                             std::bit_cast<glm::vec2>(map.offset),
                             map.uv_set,
                             example::is_single_2d(texture) ? number + 1 : 0};
        if (kiln::is_signed_normal_format(texture.format)) result.signed_maps |= 1U << slot;
    }
    return result;
}

}  // namespace viewer
