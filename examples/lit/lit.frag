#version 450

layout(location = 0) in vec3 normal;
layout(location = 1) in vec3 color;
layout(location = 2) in vec2 uv;
layout(location = 0) out vec4 result;

void main() {
    float light = 0.2 + 0.8 * max(dot(normalize(normal), vec3(1, 0, 0)), 0.0);
    vec3 paint = STRIPED == 1 && uv.y < 0.5 ? vec3(1) : color;
    result = vec4(paint * light, 1);
}
