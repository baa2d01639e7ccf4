#version 450
// Cel shading: the light falls in a few steps, from a cool shadow to a warm highlight. Shadows are hatched.

layout(location = 0) in vec3 normal;
layout(location = 1) in vec2 uv;
layout(location = 0) out vec4 color;

const vec3 to_light = normalize(vec3(0.2, 0.8, 0.6));
const float steps = 5;

void main() {
    float light = dot(normalize(normal), to_light) / 2 + 0.5;
    float level = ceil(light * steps) / steps;
    float hatching = level < 0.7 && fract((uv.x + uv.y) * 16) > 0.7 ? 0.5 : 1;
    color = vec4(mix(vec3(0.02, 0.02, 0.2), vec3(1, 0.45, 0.1), pow(level, 3)) * hatching, 1);
}
