#version 450
layout(set = 0, binding = 0) readonly buffer Points { float coordinates[]; };
layout(push_constant) uniform Push { mat4 model_view_projection; };

void main() {
    int at = 3 * gl_VertexIndex;
    gl_Position = model_view_projection * vec4(coordinates[at], coordinates[at + 1], coordinates[at + 2], 1);
}
