#version 450
#include <kiln/inputs/lit.glsl>
layout(push_constant) uniform Push { mat4 view_projection; vec3 eye; float metallic; vec4 base_color; float roughness; };

layout(location = 0) out vec3 to_eye;
layout(location = 1) out vec3 normal;
layout(location = 2) out vec2 uv;

void main() {
    KilnVertex vertex = kiln_vertex(kiln_no_decoding);
    to_eye = eye - vertex.position;
    normal = vertex.normal;
    uv = vertex.uv0;
    gl_Position = view_projection * vec4(vertex.position, 1);
}
