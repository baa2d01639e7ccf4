#version 450
#include "data.glsl"

layout(set = 2, binding = 0) uniform sampler2D base_color_map;
layout(set = 2, binding = 1) uniform sampler2D metallic_roughness_map;
layout(set = 2, binding = 2) uniform sampler2D normal_map;
layout(set = 2, binding = 3) uniform sampler2D occlusion_map;
layout(set = 2, binding = 4) uniform sampler2D emissive_map;

vec4 sample_map(Material material, int slot, vec2 uv) {
    if (slot == 0) return texture(base_color_map, uv);
    if (slot == 1) return texture(metallic_roughness_map, uv);
    if (slot == 2) return texture(normal_map, uv);
    return slot == 3 ? texture(occlusion_map, uv) : texture(emissive_map, uv);
}

#include "shading.glsl"
