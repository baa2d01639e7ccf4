// Metallic-roughness shading under a plain sky and one light that follows the camera. The includer says where the
// textures lie, with `vec4 sample_map(Material material, int slot, vec2 uv)`.
layout(location = 0) in SURFACE surface;
layout(location = 0) out vec4 result;

vec3 sky(vec3 direction, float roughness) {
    float blur = 0.02 + roughness;
    return mix(vec3(0.16, 0.13, 0.10), vec3(0.50, 0.56, 0.66), smoothstep(-blur, blur, direction.y));
}

vec3 shading_normal(Material material) {
    vec3 flat_normal = normalize(cross(dFdy(surface.position), dFdx(surface.position)));
    vec2 texel = sample_map(material, 2, surface.uvs[2]).xy;
    vec3 bump = kiln_decode_normal_map(texel, material.has_signed_normals != 0u) * vec3(vec2(material.normal_scale), 1);
    if (!(dot(surface.normal, surface.normal) > 0.0)) return flat_normal;

    vec3 normal = normalize(surface.normal);
    if (material.maps[2].number != 0u && surface.tangent.w != 0.0) {
        vec3 tangent = normalize(surface.tangent.xyz - normal * dot(normal, surface.tangent.xyz));
        normal = normalize(mat3(tangent, cross(normal, tangent) * sign(surface.tangent.w), normal) * bump);
    }
    return gl_FrontFacing ? normal : -normal;
}

vec3 shade(vec3 base, float metallic, float roughness, float occlusion, vec3 normal) {
    vec3 to_eye = normalize(camera[3].xyz - surface.position);
    vec3 to_light = normalize(mat3(camera) * vec3(-0.45, 0.55, 0.7));
    vec3 halfway = normalize(to_eye + to_light);
    vec3 diffuse = base * (1.0 - metallic);
    vec3 specular = mix(vec3(0.04), base, metallic);

    float alpha = max(roughness * roughness, 0.01);
    float aligned = max(dot(normal, halfway), 0.0);
    float lobe = pow(alpha / (aligned * aligned * (alpha * alpha - 1.0) + 1.0), 2.0) / 4.0;
    vec3 direct = (diffuse + specular * lobe) * max(dot(normal, to_light), 0.0) * 0.62;

    float grazing = pow(1.0 - clamp(dot(normal, to_eye), 0.0, 1.0), 5.0) * (1.0 - roughness);
    vec3 ambient = diffuse * sky(normal, 1.0) * 0.7 + mix(specular, vec3(1), grazing) * sky(reflect(-to_eye, normal), roughness);
    return direct + ambient * occlusion;
}

void main() {
    Material material = materials[surface.material_and_meshlet.x];
    vec4 base = material.base_color * surface.color * sample_map(material, 0, surface.uvs[0]);
    vec2 metal_rough = vec2(material.metallic, material.roughness) * sample_map(material, 1, surface.uvs[1]).bg;
    float occlusion = mix(1.0, sample_map(material, 3, surface.uvs[3]).r, material.occlusion_strength);
    vec3 glow = material.emissive * sample_map(material, 4, surface.uvs[4]).rgb;
    vec3 normal = shading_normal(material);
    if (base.a < material.alpha_cutoff) discard;

    uint meshlet = surface.material_and_meshlet.y;
    vec3 color = material.unlit != 0u ? base.rgb : shade(base.rgb, metal_rough.x, metal_rough.y, occlusion, normal) + glow;
    if (meshlet != none) color = shade(unpackUnorm4x8((meshlet + 1u) * 2654435761u).rgb, 0.0, 1.0, 1.0, normal);
    if (shows_normals != 0u) color = pow(normal * 0.5 + 0.5, vec3(2.2));
    result = vec4(color, material.blends != 0u ? base.a : 1.0);
}
