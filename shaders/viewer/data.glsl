// What the viewer hands its shaders. Each struct matches its namesake in examples/viewer/shader_data.hpp.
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

struct Material {
    vec4 base_color;
    vec3 emissive;
    float alpha_cutoff;
    float metallic, roughness, normal_scale, occlusion_strength;
    uint blends, unlit, has_signed_normals;
    Map maps[5];
};

struct Draw {
    mat4 world;
    KilnDecoding decoding;
    uint format, material;
    uint first_vertex, vertex_count;
    uint first_joint, joint_count;
    uint first_weight, morph_count, first_morph_word, has_sparse_morphs;
    uint first_meshlet;
};

layout(set = 0, binding = 0) uniform Frame {
    mat4 view_projection;
    mat4 camera;
    uint shows_normals;
};

layout(set = 0, binding = 2) readonly buffer Materials { Material materials[]; };

#define SURFACE                          \
    Surface {                            \
        vec3 position;                   \
        vec3 normal;                     \
        vec4 tangent;                    \
        vec4 color;                      \
        vec2 uvs[5];                     \
        flat uvec2 material_and_meshlet; \
    }
