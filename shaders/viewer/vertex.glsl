// Pulls a vertex of any layout, morphs and skins it, and passes it on. The includer says where the data lies, with
// `uint word_of(uint format, uint vertex, uint at)` and `uint morph_word(uint at)`.
#include <kiln/morphs.glsl>
#include <kiln/skin.glsl>

layout(set = 0, binding = 4) readonly buffer Joints { mat4 joints[]; };
layout(set = 0, binding = 5) readonly buffer Weights { float morph_weights[]; };

layout(location = 0) out SURFACE surface;

const int position = 0, normal = 1, uv0 = 2, tangent = 3, uv1 = 4, color = 5, joint = 6, weight = 7, joint1 = 8, weight1 = 9;

vec4 pull(uint format, uint vertex, int which, int count) {
    vec4 value = vec4(0);
    for (int at = 0; at < count; ++at) {
        Component part = formats[format].components[which][at];
        uint word = word_of(format, vertex, part.first_bit / 32u);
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
    return uintBitsToFloat(uvec3(morph_word(at), morph_word(at + 1u), morph_word(at + 2u)));
}

#define WORD(at) morph_word(draw.first_morph_word + at)
#define WEIGHT(target) morph_weights[draw.first_weight + min(target, draw.morph_count - 1u)]

void apply_morphs(Draw draw, uint vertex, inout vec3 point, inout vec3 facing, inout vec3 along) {
    if (draw.has_sparse_morphs != 0u) {
        KILN_APPLY_MORPHS(WORD, WEIGHT, vertex, point, facing, along)
        return;
    }
    for (uint target = 0u; target < draw.morph_count; ++target) {
        uint at = draw.first_morph_word + (target * draw.vertex_count + vertex) * 9u;
        point += WEIGHT(target) * delta(at);
        facing += WEIGHT(target) * delta(at + 3u);
        along += WEIGHT(target) * delta(at + 6u);
    }
}

void emit_vertex(Draw draw, uint vertex, uint meshlet) {
    vec3 point = kiln_decode_position(pull(draw.format, vertex, position, 3).xyz, draw.decoding);
    vec3 facing = pull(draw.format, vertex, normal, 3).xyz;
    if (formats[draw.format].octahedral != 0u) facing = kiln_decode_normal(facing.xy);
    vec4 along = pull(draw.format, vertex, tangent, 4);
    apply_morphs(draw, vertex - draw.first_vertex, point, facing, along.xyz);

    mat4 world = draw.world;
    vec4 shares = pull(draw.format, vertex, weight, 4);
    if (draw.joint_count != 0u && shares != vec4(0)) {
        uvec4 which = draw.first_joint + min(uvec4(pull(draw.format, vertex, joint, 4)), draw.joint_count - 1u);
        world = KILN_SKIN_MATRIX(joints, which, shares);
        if (formats[draw.format].components[weight1][0].kind != 0u) {
            which = draw.first_joint + min(uvec4(pull(draw.format, vertex, joint1, 4)), draw.joint_count - 1u);
            shares = pull(draw.format, vertex, weight1, 4);
            world += KILN_SKIN_MATRIX(joints, which, shares);
        }
    }
    mat3 linear = mat3(world) / max(length(world[0].xyz), length(world[1].xyz));

    surface.position = (world * vec4(point, 1)).xyz;
    surface.normal = transpose(inverse(linear)) * facing;
    surface.tangent = vec4(linear * along.xyz, along.w * sign(determinant(linear)));
    surface.uvs = vec4(kiln_decode_uv0(pull(draw.format, vertex, uv0, 2).xy, draw.decoding),
                       kiln_decode_uv1(pull(draw.format, vertex, uv1, 2).xy, draw.decoding));
    surface.color = pull(draw.format, vertex, color, 4);
    surface.material = draw.material;
    surface.meshlet = meshlet;
    surface.is_transmittance = draw.is_transmittance;
    gl_Position = view_projection * vec4(surface.position, 1);
    gl_PointSize = 1.0;
}
