// What every program of the game is given.
layout(set = 0, binding = 0) uniform Frame {
    mat4 view_projection;
    mat4 clip_to_world;
    vec3 eye;
    float exposure;
    vec3 toward_sun;
    float ground_size;
    vec3 sun_color;
    vec3 hero_position;
};
layout(set = 0, binding = 1) readonly buffer Joints { mat4 joints[]; };
layout(set = 0, binding = 2) uniform samplerCube sky;
layout(set = 0, binding = 3) uniform samplerCube specular;
layout(set = 0, binding = 4) uniform samplerCube irradiance;
layout(set = 0, binding = 5) uniform sampler2D brdf;
layout(set = 0, binding = 6) uniform sampler3D grade;
layout(set = 0, binding = 7) uniform sampler2D ground_map;  // The shares of sand and of rock, and the sunlight.
layout(set = 0, binding = 8) uniform sampler2DArray ground_layers;

layout(push_constant) uniform Push {
    mat4 placement;
    vec4 base_color;
    float metallic;
    float roughness;
};
