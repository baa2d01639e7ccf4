// Image-based lighting from the textures of a manifest's [[environments]], by the split sum.
// Give them a sampler that filters linearly, between levels too. Directions are of unit length, in the environment's space.
#ifndef KILN_ENVIRONMENT_GLSL
#define KILN_ENVIRONMENT_GLSL

// The light that a surface of that perceptual roughness reflects from around a direction.
vec3 kiln_specular_light(samplerCube specular, vec3 direction, float roughness) {
    return textureLod(specular, direction, roughness * float(textureQueryLevels(specular) - 1)).rgb;
}

// The share of that light which reaches the eye. `f0` is the reflectance at normal incidence.
vec3 kiln_specular_reflectance(sampler2D brdf, vec3 f0, float normal_dot_view, float roughness) {
    vec2 size = vec2(textureSize(brdf, 0));
    vec2 place = (clamp(vec2(normal_dot_view, roughness), 0.0, 1.0) * (size - 1.0) + 0.5) / size;
    vec2 scale_and_bias = textureLod(brdf, place, 0.0).rg;
    return f0 * scale_and_bias.x + scale_and_bias.y;
}

// All that a glTF material reflects of an environment, in linear light. `view` points from the surface to the eye.
vec3 kiln_environment_light(samplerCube specular, samplerCube irradiance, sampler2D brdf, vec3 normal, vec3 view,
                            vec3 base_color, float metallic, float roughness) {
    vec3 reflectance = kiln_specular_reflectance(brdf, mix(vec3(0.04), base_color, metallic), dot(normal, view), roughness);
    vec3 diffuse = base_color * (1.0 - metallic) * (1.0 - reflectance) * textureLod(irradiance, normal, 0.0).rgb;
    return diffuse + reflectance * kiln_specular_light(specular, reflect(-view, normal), roughness);
}

#endif
