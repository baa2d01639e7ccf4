// Decodes quantised vertices.
#ifndef KILN_DECODE_GLSL
#define KILN_DECODE_GLSL

// A mesh's kiln::Decoding. It has the same 48 bytes in every block layout.
struct KilnDecoding {
    vec3 position_offset;
    float position_scale;
    vec2 uv0_offset;
    vec2 uv0_scale;
    vec2 uv1_offset;
    vec2 uv1_scale;
};

// For layouts whose positions and UVs are floats.
const KilnDecoding kiln_no_decoding = KilnDecoding(vec3(0), 1.0, vec2(0), vec2(1), vec2(0), vec2(1));

struct KilnVertex {
    vec3 position;
    vec3 normal;
    vec2 uv0;
    vec4 tangent;
    vec2 uv1;
    vec4 color;
    uvec4 joints;
    vec4 weights;
};

// The values of attributes that a layout does not have.
const KilnVertex kiln_default_vertex =
    KilnVertex(vec3(0), vec3(0, 1, 0), vec2(0), vec4(1, 0, 0, 1), vec2(0), vec4(1), uvec4(0), vec4(0));

vec3 kiln_decode_position(vec3 value, KilnDecoding decoding) {
    return decoding.position_offset + value * decoding.position_scale;
}

vec3 kiln_decode_position(uvec4 value, KilnDecoding decoding) {
    return kiln_decode_position(vec3(value.xyz), decoding);
}

// From oct8 or oct16.
vec3 kiln_decode_normal(vec2 value) {
    vec3 normal = vec3(value, 1.0 - abs(value.x) - abs(value.y));
    if (normal.z < 0.0) normal.xy = (1.0 - abs(value.yx)) * mix(vec2(1), vec2(-1), lessThan(value, vec2(0)));
    return normalize(normal);
}

vec2 kiln_decode_uv0(vec2 value, KilnDecoding decoding) {
    return decoding.uv0_offset + value * decoding.uv0_scale;
}

vec2 kiln_decode_uv1(vec2 value, KilnDecoding decoding) {
    return decoding.uv1_offset + value * decoding.uv1_scale;
}

// A tangent-space normal from the two channels of a normal map. is_signed is for an SNORM format, which a texture has
// only if its DDS or KTX file does.
vec3 kiln_decode_normal_map(vec2 texel, bool is_signed) {
    vec2 slope = is_signed ? texel : texel * 2.0 - 1.0;
    return vec3(slope, sqrt(max(0.0, 1.0 - dot(slope, slope))));
}

vec3 kiln_decode_normal_map(vec2 texel) {
    return kiln_decode_normal_map(texel, false);
}

#endif
