#version 450
#if SKINNED
#include <kiln/inputs/skinned.glsl>
#include <kiln/skin.glsl>
layout(set = 0, binding = 0) readonly buffer Joints { mat4 joints[]; };
#else
#include <kiln/inputs/rigid.glsl>
#endif

layout(push_constant) uniform Push {
    mat4 view_projection;
    mat4 placement;  // Of a rigid mesh.
};

layout(location = 0) out vec3 normal;
layout(location = 1) out vec3 color;

void main() {
    KilnVertex vertex = kiln_vertex(kiln_no_decoding);
#if SKINNED
    mat4 world = KILN_SKIN_MATRIX(joints, vertex.joints, vertex.weights);
#else
    mat4 world = placement;
#endif
    normal = mat3(world) * vertex.normal;
    color = vertex.color.rgb;
    gl_Position = view_projection * world * vec4(vertex.position, 1);
}
