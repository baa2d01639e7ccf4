#version 450
#include "data.glsl"

layout(set = 2, binding = 0) uniform sampler2D maps[map_count];
#define SAMPLER_OF(map, slot) maps[slot]

#include "shading.glsl"
