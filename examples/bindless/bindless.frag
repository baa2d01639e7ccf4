#version 450
#extension GL_EXT_nonuniform_qualifier : require
#include "data.glsl"

// One for each of the pack's maps.
layout(set = 1, binding = 0) uniform sampler2D maps[];

vec4 sample_map(Material material, int slot, vec2 uv) {
    uint number = material.maps[slot].number;
    return number == 0u ? vec4(1) : texture(maps[nonuniformEXT(number - 1u)], uv);
}

#include "shading.glsl"
