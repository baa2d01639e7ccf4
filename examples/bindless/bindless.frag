#version 450
#extension GL_EXT_nonuniform_qualifier : require
#include "data.glsl"

// One for each of the pack's maps.
layout(set = 1, binding = 0) uniform sampler2D maps[];
#define SAMPLER_OF(map, slot) maps[nonuniformEXT(map.number - 1u)]

#include "shading.glsl"
