#version 450
#include "light.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec3 color;
layout(location = 0) out vec4 result;

void main() {
    result = to_screen(shade(position, normalize(normal), color, 1.0));
}
