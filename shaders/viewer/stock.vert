#version 450
#include <kiln/meshlets.glsl>

#include "data.glsl"

layout(set = 0, binding = 1) readonly buffer Formats { VertexFormat formats[]; };
layout(set = 0, binding = 3) readonly buffer Draws { Draw draws[]; };
layout(set = 1, binding = 0) readonly buffer Vertices { uint words[]; };
layout(set = 1, binding = 1) readonly buffer Morphs { uint morph_words[]; };
layout(set = 1, binding = 2) readonly buffer Meshlets { KilnMeshlet meshlets[]; };
layout(set = 1, binding = 3) readonly buffer Positions { uint position_words[]; };

uint word_of(uint format, uint vertex, uint at) {
    uint separate = formats[format].position_words;
    if (at < separate) return position_words[vertex * separate + at];
    return words[vertex * (formats[format].words - separate) + at - separate];
}

uint morph_word(uint at) {
    return morph_words[at];
}

#include "vertex.glsl"

void main() {
    Draw draw = draws[gl_InstanceIndex];
    uint vertex = uint(gl_VertexIndex);
    uint meshlet = none;
    if (draw.first_meshlet != none) {
        // Every meshlet gets 124 triangles. The unused ones have three equal corners.
        meshlet = draw.first_meshlet + vertex / 372u;
        vertex = draw.first_vertex + meshlets[meshlet].vertices[KILN_MESHLET_CORNER(meshlets[meshlet], vertex % 372u)];
    }
    emit_vertex(draw, vertex, meshlet);
}
