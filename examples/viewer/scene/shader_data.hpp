// What the viewer's shaders read. Each struct matches its namesake in shaders/viewer/data.glsl.
#pragma once

#include <glm/mat4x4.hpp>

#include <kiln/pack.hpp>

namespace viewer {

/// How to pull one component of one attribute out of a vertex, so that one shader can draw any layout.
struct Component {
    enum Kind : std::uint32_t { absent, float32, float16, unsigned_integer, signed_integer };

    Kind kind = absent;
    std::uint32_t first_bit = 0;
    std::uint32_t bit_count = 0;
    float scale = 0;
    float bias = 0;
};

struct VertexFormat {
    std::array<std::array<Component, 4>, 10> components{};  ///< By attribute.
    std::uint32_t words = 0;
    std::uint32_t octahedral = 0;
    std::uint32_t position_words = 0;
};

struct Map {
    glm::vec4 matrix{1, 0, 0, 1};
    glm::vec2 offset{0};
    std::uint32_t uv_set = 0;
    std::uint32_t number = 0;  ///< In the pack's table, counted from one. Zero: there is none, or it has layers.
};

/// The maps of a material's record, and then those of its inputs up to `specular_color`.
inline constexpr std::size_t core_map_count = 5;
inline constexpr std::size_t map_count =
    core_map_count + static_cast<std::size_t>(kiln::MaterialInput::specular_color) + 1;

struct Material {
    kiln::Float4 base_color;
    glm::vec3 emissive;
    float alpha_cutoff;
    float metallic, roughness, normal_scale, occlusion_strength;
    std::uint32_t blends, unlit, signed_maps;  ///< The last has a bit for each map.
    float ior;
    kiln::Float3 sheen_color;
    float sheen_roughness;
    kiln::Float3 specular_color;
    float specular;
    float transmission, clearcoat, clearcoat_roughness, clearcoat_normal_scale;
    std::array<Map, map_count> maps;
};

struct Frame {
    glm::mat4 view_projection;
    glm::mat4 camera;
    std::uint32_t shows_normals;
    float exposure;
};

struct Draw {
    glm::mat4 world;
    kiln::Decoding decoding;
    std::uint32_t format, material;
    std::uint32_t first_vertex, vertex_count;
    std::uint32_t first_joint, joint_count;
    std::uint32_t first_weight, morph_count, first_morph_word, has_sparse_morphs;
    std::uint32_t first_meshlet;     ///< `no_index` unless the draw is by meshlets.
    std::uint32_t is_transmittance;  ///< The first of the two draws of a surface that transmits.
};

VertexFormat describe_format(const kiln::Pack& pack, const kiln::LayoutRecord& layout);

// Past the pack's table of materials, there is a plain grey one.
const kiln::MaterialRecord& material_at(const kiln::Pack& pack, std::uint32_t index);
Material describe_material(const kiln::Pack& pack, std::uint32_t index);

}  // namespace viewer
