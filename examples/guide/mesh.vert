#version 450
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 0) out vec3 color;

void main() {
    color = normal * 0.5 + 0.5;
    gl_Position = vec4(position.xy * vec2(0.4, -0.4) - position.z * vec2(0.2, -0.2), 0.5 - position.z * 0.2, 1);
    gl_PointSize = 1.0;
}
