#version 450
// No vertex buffer is bound or in a descriptor: each draw has the addresses of its own.
#extension GL_EXT_buffer_reference : require
#include "data.glsl"

layout(buffer_reference, std430, buffer_reference_align = 4) readonly buffer Words { uint at[]; };

struct Buffers {
    Words vertices;
    Words positions;
    Words morphs;
};
layout(buffer_reference, std430, buffer_reference_align = 8) readonly buffer BuffersOfDraws { Buffers at[]; };

layout(push_constant) uniform Push { BuffersOfDraws buffers; };
layout(set = 0, binding = 1) readonly buffer Formats { VertexFormat formats[]; };
layout(set = 0, binding = 3) readonly buffer Draws { Draw draws[]; };

uint word_of(uint format, uint vertex, uint at) {
    uint separate = formats[format].position_words;
    if (at < separate) return buffers.at[gl_InstanceIndex].positions.at[vertex * separate + at];
    return buffers.at[gl_InstanceIndex].vertices.at[vertex * (formats[format].words - separate) + at - separate];
}

uint morph_word(uint at) {
    return buffers.at[gl_InstanceIndex].morphs.at[at];
}

#include "vertex.glsl"

void main() {
    emit_vertex(draws[gl_InstanceIndex], uint(gl_VertexIndex), none);
}
