#version 450

layout(location = 0) in vec3 normal;
layout(location = 1) in vec3 color;
layout(location = 0) out vec4 result;

void main() {
    result = vec4(color * (0.6 + 0.4 * dot(normalize(normal), normalize(vec3(-1, 2, 1.5)))), 1);
}
