#version 450
#include "light.glsl"

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 result;

void main() {
    vec4 far_point = clip_to_world * vec4(uv * 2.0 - 1.0, 1, 1);
    result = to_screen(texture(sky, far_point.xyz / far_point.w - eye).rgb);
}
