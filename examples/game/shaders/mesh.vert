#version 450
#if SKINNED
#include <kiln/inputs/skinned.glsl>
#include <kiln/skin.glsl>
#define WORLD KILN_SKIN_MATRIX(joints, vertex.joints, vertex.weights)
#else
#include <kiln/inputs/rigid.glsl>
#define WORLD placement
#endif
#include "frame.glsl"

layout(location = 0) out vec3 position;
layout(location = 1) out vec3 normal;
layout(location = 2) out vec3 color;

void main() {
    KilnVertex vertex = kiln_vertex(kiln_no_decoding);
    mat4 world = WORLD;
    position = (world * vec4(vertex.position, 1)).xyz;
    normal = mat3(world) * vertex.normal;
    color = vertex.color.rgb * base_color.rgb;
    gl_Position = view_projection * vec4(position, 1);
}
