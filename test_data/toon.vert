#version 450
// kiln generates this include from the cook's vertex layout, so the shader suits any.
#include <kiln/inputs/default.glsl>

layout(push_constant) uniform Push {
    mat4 model_view_projection;
    KilnDecoding decoding;
};

layout(location = 0) out vec3 normal;
layout(location = 1) out vec2 uv;

void main() {
    KilnVertex vertex = kiln_vertex(decoding);
    normal = vertex.normal;
    uv = vertex.uv0;
    gl_Position = model_view_projection * vec4(vertex.position, 1);
}
