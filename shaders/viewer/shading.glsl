// glTF's materials under an environment, with clearcoat, sheen, specular and transmission. The includer says where the
// textures lie, with the macro `SAMPLER_OF(map, slot)`.
//
// A surface that transmits is drawn twice: first to multiply what is behind it by its transmittance, and then to add its
// own light. Nothing is refracted.
#include <kiln/environment.glsl>

#include "tone_map.glsl"

layout(set = 0, binding = 6) uniform samplerCube specular_cube;
layout(set = 0, binding = 7) uniform samplerCube irradiance_cube;
layout(set = 0, binding = 8) uniform sampler2D brdf;

layout(location = 0) in SURFACE surface;
layout(location = 0) out vec4 result;

#define OWN materials[surface.material]
#define HAS(slot) (OWN.maps[slot].number != 0u)
#define TEXEL(slot) (HAS(slot) ? SAMPLE_MAP(SAMPLER_OF(OWN.maps[slot], slot), OWN.maps[slot]) : vec4(1))

// Derivatives are taken once, before any branch.
vec4 uvs_across, uvs_down;
vec3 flat_normal;

vec2 turned_uv(Map map, vec4 uvs) {
    return mat2(map.matrix) * (map.uv_set == 0u ? uvs.xy : uvs.zw);
}

#define SAMPLE_MAP(image, map) \
    textureGrad(image, turned_uv(map, surface.uvs) + map.offset, turned_uv(map, uvs_across), turned_uv(map, uvs_down))

vec3 shading_normal(int slot, vec2 texel, float scale) {
    if (!(dot(surface.normal, surface.normal) > 0.0)) return flat_normal;

    vec3 normal = normalize(surface.normal);
    if (HAS(slot) && surface.tangent.w != 0.0) {
        vec3 bump = kiln_decode_normal_map(texel, (OWN.signed_maps >> slot & 1u) != 0u) * vec3(scale, scale, 1);
        vec3 tangent = normalize(surface.tangent.xyz - normal * dot(normal, surface.tangent.xyz));
        normal = normalize(mat3(tangent, cross(normal, tangent) * sign(surface.tangent.w), normal) * bump);
    }
    return gl_FrontFacing ? normal : -normal;
}

// What a surface sends to the eye of the environment, and the share that it lets through of what is behind it.
struct Light {
    vec3 reflected;
    vec3 transmittance;
};

Light shade_base(vec3 base, vec3 normal, vec3 to_eye) {
    vec2 metal_rough = vec2(OWN.metallic, OWN.roughness) * TEXEL(metallic_roughness_map).bg;
    float metallic = metal_rough.x, roughness = metal_rough.y, facing = dot(normal, to_eye);
    float from_ior = (OWN.ior - 1.0) / (OWN.ior + 1.0);
    vec3 f0 = min(from_ior * from_ior * OWN.specular_color * TEXEL(specular_color_map).rgb, 1.0);
    vec3 dielectric = OWN.specular * TEXEL(specular_map).a * kiln_specular_reflectance(brdf, f0, facing, roughness);
    vec3 reflectance = mix(dielectric, kiln_specular_reflectance(brdf, base, facing, roughness), metallic);
    Light light = Light(reflectance * kiln_specular_light(specular_cube, reflect(-to_eye, normal), roughness), vec3(0));

    // What enters is scattered back or passes through. Rough glass shows the blurred environment in place of the scene.
    vec3 entering = base * (1.0 - metallic) * (1.0 - max(dielectric.r, max(dielectric.g, dielectric.b)));
    float transmission = OWN.transmission * TEXEL(transmission_map).r;
    light.reflected += entering * (1.0 - transmission) * textureLod(irradiance_cube, normal, 0.0).rgb;
    if (OWN.transmission > 0.0) {
        float frost = smoothstep(0.1, 0.8, roughness);
        light.reflected += entering * transmission * frost * kiln_specular_light(specular_cube, -to_eye, roughness);
        light.transmittance = entering * transmission * (1.0 - frost);
    }
    return light;
}

// Fibres reflect most at grazing angles. The curve only roughly follows the albedo of glTF's sheen.
void add_sheen(inout Light light, vec3 normal, vec3 to_eye) {
    vec3 color = OWN.sheen_color * TEXEL(sheen_color_map).rgb;
    float roughness = OWN.sheen_roughness * TEXEL(sheen_roughness_map).a;
    float grazing = pow(1.0 - clamp(dot(normal, to_eye), 0.0, 1.0), mix(5.0, 1.5, roughness));
    float albedo = mix(0.18 * roughness * roughness, 0.8, grazing);
    float below = 1.0 - albedo * max(color.r, max(color.g, color.b));
    light = Light(light.reflected * below + color * albedo * textureLod(irradiance_cube, normal, 0.0).rgb,
                  light.transmittance * below);
}

void add_clearcoat(inout Light light, vec3 to_eye) {
    vec3 normal = shading_normal(clearcoat_normal_map, TEXEL(clearcoat_normal_map).xy, OWN.clearcoat_normal_scale);
    float roughness = OWN.clearcoat_roughness * TEXEL(clearcoat_roughness_map).g;
    vec3 share = OWN.clearcoat * TEXEL(clearcoat_map).r * kiln_specular_reflectance(brdf, vec3(0.04), dot(normal, to_eye), roughness);
    light = Light(mix(light.reflected, kiln_specular_light(specular_cube, reflect(-to_eye, normal), roughness), share),
                  light.transmittance * (1.0 - share));
}

void main() {
    uvs_across = dFdx(surface.uvs);
    uvs_down = dFdy(surface.uvs);
    flat_normal = normalize(cross(dFdy(surface.position), dFdx(surface.position)));

    vec4 base = OWN.base_color * surface.color * TEXEL(base_color_map);
    vec3 normal = shading_normal(normal_map, TEXEL(normal_map).xy, OWN.normal_scale);
    vec3 to_eye = normalize(camera[3].xyz - surface.position);
    Light light = shade_base(base.rgb, normal, to_eye);
    if (OWN.sheen_color != vec3(0)) add_sheen(light, normal, to_eye);
    if (OWN.clearcoat > 0.0) add_clearcoat(light, to_eye);
    float occlusion = mix(1.0, TEXEL(occlusion_map).r, OWN.occlusion_strength);
    vec3 color = tone_map(exposure * (light.reflected * occlusion + OWN.emissive * TEXEL(emissive_map).rgb));
    if (base.a < OWN.alpha_cutoff) discard;

    if (OWN.unlit != 0u) color = base.rgb;
    if (surface.meshlet != none)
        color = unpackUnorm4x8((surface.meshlet + 1u) * 2654435761u).rgb * (0.3 + 0.6 * abs(dot(normal, to_eye)));
    if (shows_normals != 0u) color = pow(normal * 0.5 + 0.5, vec3(2.2));
    float alpha = OWN.blends != 0u ? base.a : 1.0;
    if (surface.is_transmittance != 0u) {
        bool is_shaded = shows_normals == 0u && surface.meshlet == none;
        color = mix(vec3(1), is_shaded ? light.transmittance : vec3(0), alpha);
    }
    result = vec4(color, alpha);
}
