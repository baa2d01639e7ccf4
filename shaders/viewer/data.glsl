// What the viewer hands its shaders. Each struct matches its namesake in examples/viewer/scene/shader_data.hpp.
#include <kiln/decode.glsl>

const uint none = 0xFFFFFFFFu;

struct Component {
    uint kind;
    uint first_bit;
    int bit_count;
    float scale;
    float bias;
};

struct VertexFormat {
    Component components[10][4];
    uint words;
    uint octahedral;
    uint position_words;  // At the start of a vertex, and in a buffer of their own.
};

struct Map {
    vec4 matrix;
    vec2 offset;
    uint uv_set;
    uint number;  // In the pack's table, counted from one. Zero: the material has no such map.
};

// The places of Material.maps.
const int base_color_map = 0, metallic_roughness_map = 1, normal_map = 2, occlusion_map = 3, emissive_map = 4;
const int transmission_map = 5, clearcoat_map = 6, clearcoat_roughness_map = 7, clearcoat_normal_map = 8;
const int sheen_color_map = 9, sheen_roughness_map = 10, specular_map = 11, specular_color_map = 12, map_count = 13;

struct Material {
    vec4 base_color;
    vec3 emissive;
    float alpha_cutoff;
    float metallic, roughness, normal_scale, occlusion_strength;
    uint blends, unlit, signed_maps;
    float ior;
    vec3 sheen_color;
    float sheen_roughness;
    vec3 specular_color;
    float specular;
    float transmission, clearcoat, clearcoat_roughness, clearcoat_normal_scale;
    Map maps[map_count];
};

struct Draw {
    mat4 world;
    KilnDecoding decoding;
    uint format, material;
    uint first_vertex, vertex_count;
    uint first_joint, joint_count;
    uint first_weight, morph_count, first_morph_word, has_sparse_morphs;
    uint first_meshlet, is_transmittance;
};

layout(set = 0, binding = 0) uniform Frame {
    mat4 view_projection;
    mat4 camera;
    uint shows_normals;
    float exposure;
};

layout(set = 0, binding = 2) readonly buffer Materials { Material materials[]; };

#define SURFACE                     \
    Surface {                       \
        vec3 position;              \
        vec3 normal;                \
        vec4 tangent;               \
        vec4 color;                 \
        vec4 uvs;                   \
        flat uint material;         \
        flat uint meshlet;          \
        flat uint is_transmittance; \
    }
