#include <kiln/environment.glsl>

#include "../../../shaders/viewer/tone_map.glsl"
#include "frame.glsl"

// The grade was made for a gamma of 2.2.
vec4 to_screen(vec3 light) {
    vec3 size = vec3(textureSize(grade, 0));
    vec3 color = pow(max(tone_map(exposure * light), 0.0), vec3(1.0 / 2.2));
    return vec4(pow(textureLod(grade, (color * (size - 1.0) + 0.5) / size, 0.0).rgb, vec3(2.2)), 1);
}

// The sky's light and the sun's, behind some haze.
vec3 shade(vec3 position, vec3 normal, vec3 color, float sunlight) {
    vec3 view = normalize(eye - position);
    float alpha = roughness * roughness, aligned = max(dot(normal, normalize(view + toward_sun)), 0.0);
    float lobe = pow(alpha / (aligned * aligned * (alpha * alpha - 1.0) + 1.0), 2.0) / 4.0;
    vec3 from_sun = (color * (1.0 - metallic) + mix(vec3(0.04), color, metallic) * lobe) * max(dot(normal, toward_sun), 0.0);
    vec3 light = kiln_environment_light(specular, irradiance, brdf, normal, view, color, metallic, roughness) +
                 from_sun * sun_color * sunlight;
    float haze = 1.0 - exp(-pow(distance(eye, position) / 65.0, 2.0));
    return mix(light, textureLod(sky, vec3(-view.x, 0.1, -view.z), 4.0).rgb, haze);
}
