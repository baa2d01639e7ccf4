// Khronos's PBR Neutral tone mapping. It leaves a base colour as it is under white light, and eases highlights into white.
vec3 tone_map(vec3 light) {
    const float reflectance = 0.04, knee = 0.8 - reflectance, desaturation = 0.15;
    float darkest = min(min(light.r, light.g), min(light.b, 2.0 * reflectance));
    vec3 color = light - (darkest - darkest * darkest / (4.0 * reflectance));

    float brightest = max(color.r, max(color.g, color.b));
    if (brightest <= knee) return color;
    float eased = 1.0 - (1.0 - knee) * (1.0 - knee) / (brightest + 1.0 - 2.0 * knee);
    return mix(vec3(eased), color * (eased / brightest), 1.0 / (desaturation * (brightest - eased) + 1.0));
}
