#version 450
// Pulls vertices of any layout, and morphs and skins them.
#include <kiln/meshlets.glsl>

#include "data.glsl"

layout(set = 0, binding = 1) readonly buffer Formats { VertexFormat formats[]; };
layout(set = 0, binding = 3) readonly buffer Draws { Draw draws[]; };
layout(set = 0, binding = 4) readonly buffer Joints { mat4 joints[]; };
layout(set = 0, binding = 5) readonly buffer Weights { float morph_weights[]; };
layout(set = 1, binding = 0) readonly buffer Vertices { uint words[]; };
layout(set = 1, binding = 1) readonly buffer Morphs { float deltas[]; };
layout(set = 1, binding = 2) readonly buffer Meshlets { KilnMeshlet meshlets[]; };

layout(location = 0) out SURFACE surface;

const int position = 0, normal = 1, uv0 = 2, tangent = 3, uv1 = 4, color = 5, joint = 6, weight = 7;

vec4 pull(uint format, uint vertex, int which, int count) {
    vec4 value = vec4(0);
    for (int at = 0; at < count; ++at) {
        Component part = formats[format].components[which][at];
        uint word = words[vertex * formats[format].words + part.first_bit / 32u];
        int shift = int(part.first_bit % 32u);
        float raw = part.kind == 1u   ? uintBitsToFloat(word)
                    : part.kind == 2u ? unpackHalf2x16(word >> shift).x
                    : part.kind == 3u ? float(bitfieldExtract(word, shift, part.bit_count))
                                      : float(bitfieldExtract(int(word), shift, part.bit_count));
        value[at] = raw * part.scale + part.bias;
    }
    return value;
}

vec3 delta(uint at) {
    return vec3(deltas[at], deltas[at + 1u], deltas[at + 2u]);
}

void main() {
    Draw draw = draws[gl_InstanceIndex];
    uint vertex = uint(gl_VertexIndex);
    uint meshlet = none;
    if (draw.first_meshlet != none) {
        // Every meshlet gets 124 triangles. The unused ones have three equal corners.
        meshlet = draw.first_meshlet + vertex / 372u;
        vertex = draw.first_vertex + meshlets[meshlet].vertices[KILN_MESHLET_CORNER(meshlets[meshlet], vertex % 372u)];
    }

    vec3 point = kiln_decode_position(pull(draw.format, vertex, position, 3).xyz, draw.decoding);
    vec3 facing = pull(draw.format, vertex, normal, 3).xyz;
    if (formats[draw.format].octahedral != 0u) facing = kiln_decode_normal(facing.xy);
    vec4 along = pull(draw.format, vertex, tangent, 4);
    for (uint target = 0u; target < draw.morph_count; ++target) {
        uint at = (draw.first_delta + target * draw.vertex_count + vertex - draw.first_vertex) * 9u;
        float share = morph_weights[draw.first_weight + target];
        point += share * delta(at);
        facing += share * delta(at + 3u);
        along.xyz += share * delta(at + 6u);
    }

    mat4 world = draw.world;
    vec4 shares = pull(draw.format, vertex, weight, 4);
    if (draw.joint_count != 0u && shares != vec4(0)) {
        uvec4 which = draw.first_joint + min(uvec4(pull(draw.format, vertex, joint, 4)), draw.joint_count - 1u);
        world = shares.x * joints[which.x] + shares.y * joints[which.y] + shares.z * joints[which.z] + shares.w * joints[which.w];
    }
    mat3 linear = mat3(world) / max(length(world[0].xyz), length(world[1].xyz));

    surface.position = (world * vec4(point, 1)).xyz;
    surface.normal = transpose(inverse(linear)) * facing;
    surface.tangent = vec4(linear * along.xyz, along.w * sign(determinant(linear)));
    vec2 sets[2] = {kiln_decode_uv0(pull(draw.format, vertex, uv0, 2).xy, draw.decoding),
                    kiln_decode_uv1(pull(draw.format, vertex, uv1, 2).xy, draw.decoding)};
    for (int slot = 0; slot < 5; ++slot) {
        Map map = materials[draw.material].maps[slot];
        surface.uvs[slot] = mat2(map.matrix) * sets[map.uv_set] + map.offset;
    }
    surface.color = pull(draw.format, vertex, color, 4);
    surface.material_and_meshlet = uvec2(draw.material, meshlet);
    gl_Position = view_projection * vec4(surface.position, 1);
    gl_PointSize = 1.0;
}
