#version 450
#include "light.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec3 color;
layout(location = 0) out vec4 result;

vec3 layer(int number) {
    return texture(ground_layers, vec3(position.xz * 0.7, number)).rgb;
}

void main() {
    vec3 map = texture(ground_map, position.xz / ground_size + 0.5).rgb;
    vec3 surface = color * mix(mix(layer(0), layer(2), map.g), layer(1), map.r);
    float beside_hero = smoothstep(0.2, 0.6, distance(position.xz, hero_position.xz));
    result = to_screen(shade(position, normalize(normal), surface, map.b * beside_hero));
}
