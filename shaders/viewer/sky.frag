#version 450
#include "tone_map.glsl"

layout(set = 0, binding = 0) uniform samplerCube sky;
layout(push_constant) uniform Push {
    mat4 clip_to_direction;
    float exposure;
};

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 result;

void main() {
    result = vec4(tone_map(exposure * texture(sky, (clip_to_direction * vec4(uv * 2.0 - 1.0, 1, 1)).xyz).rgb), 1);
}
