#version 450
// Dear ImGui's vertices, whose colours are sRGB.
struct Vertex {
    float x, y, u, v;
    uint color;
};
layout(set = 0, binding = 0) readonly buffer Vertices { Vertex vertices[]; };
layout(push_constant) uniform Push { vec2 display_size; };

layout(location = 0) out vec2 uv;
layout(location = 1) out vec4 color;

void main() {
    Vertex vertex = vertices[gl_VertexIndex];
    uv = vec2(vertex.u, vertex.v);
    color = pow(unpackUnorm4x8(vertex.color), vec4(2.2, 2.2, 2.2, 1));
    gl_Position = vec4(vec2(vertex.x, vertex.y) / display_size * 2.0 - 1.0, 0, 1);
}
