// The records of GpuPack::instances(). Index them with gl_InstanceIndex.
#ifndef KILN_INSTANCES_GLSL
#define KILN_INSTANCES_GLSL

#include <kiln/decode.glsl>

struct KilnInstance {
    mat4 world;
    vec4 sphere;  // Centre and radius, before `world` is applied.
    KilnDecoding decoding;
    uint material;  // 0xFFFFFFFF: none.
    uint mesh;
    uint node;
    uint model;
};

#endif
