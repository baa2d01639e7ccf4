#version 450
#include <kiln/environment.glsl>
layout(push_constant) uniform Push { mat4 view_projection; vec3 eye; float metallic; vec4 base_color; float roughness; };
layout(set = 0, binding = 0) uniform samplerCube specular;
layout(set = 0, binding = 1) uniform samplerCube irradiance;
layout(set = 0, binding = 2) uniform sampler2D brdf;
layout(set = 0, binding = 3) uniform sampler2D base_color_map;

layout(location = 0) in vec3 to_eye;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 0) out vec4 result;

void main() {
    vec3 color = base_color.rgb * texture(base_color_map, uv).rgb;
    result = vec4(kiln_environment_light(specular, irradiance, brdf, normalize(normal), normalize(to_eye), color, metallic, roughness), 1);
}
