#version 450
#extension GL_EXT_buffer_reference : require

// The layout's 48 bytes. <kiln/pull/default.glsl> would generate the same access.
struct Vertex {
    vec3 position;
    float uv_x;
    vec3 normal;
    float uv_y;
    vec4 color;
};

layout(buffer_reference, std430) readonly buffer Vertices {
    Vertex at[];
};

layout(push_constant) uniform Push {
    mat4 model_view_projection;
    Vertices vertices;
};

layout(location = 0) out vec3 color;

void main() {
    Vertex vertex = vertices.at[gl_VertexIndex];
    color = vec3(vertex.uv_x, vertex.uv_y, abs(vertex.normal.z)) * vertex.color.rgb;
    gl_Position = model_view_projection * vec4(vertex.position, 1);
}
