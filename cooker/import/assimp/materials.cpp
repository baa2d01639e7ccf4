#include "cooker/import/assimp/materials.hpp"

#include <assimp/GltfMaterial.h>

#include <map>

#include "cooker/files/text_decoder.hpp"
#include "cooker/import/gltf/names.hpp"
#include "cooker/import/maps.hpp"
#include "cooker/texture/write.hpp"

namespace kiln::cooker {
namespace {

SharedBytes embedded_bytes(const aiTexture& texture) {
    if (texture.mHeight == 0)
        return SharedBytes::take(to_bytes(std::span(reinterpret_cast<const char*>(texture.pcData), texture.mWidth)));
    Pixels<Rgba8> pixels(texture.mWidth, texture.mHeight);
    std::transform(texture.pcData, texture.pcData + pixels.texels.size(), pixels.texels.begin(),
                   [](const aiTexel& texel) { return Rgba8(texel.r, texel.g, texel.b, texel.a); });
    return SharedBytes::take(encode_png(pixels));
}

Wrap wrap_of(aiTextureMapMode mode) {
    return mode == aiTextureMapMode_Wrap ? Wrap::repeat : mode == aiTextureMapMode_Mirror ? Wrap::mirror : Wrap::clamp;
}

MaterialRecord convert_values(const aiMaterial& source) {
    MaterialRecord values{.metallic = 0};
    aiColor4D color(1, 1, 1, 1);
    float opacity = 1;
    if (source.Get(AI_MATKEY_BASE_COLOR, color) != AI_SUCCESS) {
        source.Get(AI_MATKEY_COLOR_DIFFUSE, color);
        if (source.Get(AI_MATKEY_OPACITY, opacity) == AI_SUCCESS) color.a = opacity;
    }
    values.base_color = {color.r, color.g, color.b, color.a};
    if (aiColor3D glow; source.Get(AI_MATKEY_COLOR_EMISSIVE, glow) == AI_SUCCESS)
        values.emissive = {glow.r, glow.g, glow.b};
    if (float shininess = 0; source.Get(AI_MATKEY_SHININESS, shininess) == AI_SUCCESS)
        values.roughness = roughness_from_shininess(shininess);
    source.Get(AI_MATKEY_METALLIC_FACTOR, values.metallic);
    source.Get(AI_MATKEY_ROUGHNESS_FACTOR, values.roughness);
    source.Get(AI_MATKEY_GLTF_ALPHACUTOFF, values.alpha_cutoff);
    if (int sided = 0; source.Get(AI_MATKEY_TWOSIDED, sided) == AI_SUCCESS) values.double_sided = sided != 0 ? 1 : 0;
    if (int model = 0; source.Get(AI_MATKEY_SHADING_MODEL, model) == AI_SUCCESS)
        values.unlit = model == aiShadingMode_Unlit ? 1 : 0;
    aiString mode;
    source.Get(AI_MATKEY_GLTF_ALPHAMODE, mode);
    values.alpha_mode = enum_named<AlphaMode>(gltf::alpha_mode_names, mode.C_Str())
                            .value_or(color.a < 1 ? AlphaMode::blend : AlphaMode::opaque);
    return values;
}

}  // namespace

std::string text_of(const aiString& text) {
    return to_valid_utf8(text.C_Str());
}

void convert_materials(const aiScene& scene, const fs::path& path, unsigned first_uv_set, Sources& sources,
                       Model& model) {
    // For each slot, the types under which assimp's importers file it.
    constexpr std::array<std::array<aiTextureType, 2>, 5> types = {
        {{aiTextureType_BASE_COLOR, aiTextureType_DIFFUSE},
         {aiTextureType_UNKNOWN, aiTextureType_UNKNOWN},
         {aiTextureType_NORMALS, aiTextureType_HEIGHT},
         {aiTextureType_AMBIENT_OCCLUSION, aiTextureType_LIGHTMAP},
         {aiTextureType_EMISSION_COLOR, aiTextureType_EMISSIVE}}};
    std::map<const aiTexture*, std::uint32_t> embedded;
    const auto image_named = [&](const aiString& name) {
        const aiTexture* const texture = scene.GetEmbeddedTexture(name.C_Str());
        if (texture == nullptr) return add_image_file(model, text_of(name), {path}, sources);
        const auto [entry, is_new] = embedded.try_emplace(texture, count_of(model.images));
        if (is_new) model.images.push_back({fmt::format("image{}", entry->second), {path}, embedded_bytes(*texture)});
        return entry->second;
    };
    for (const aiMaterial* source : std::span(scene.mMaterials, scene.mNumMaterials)) {
        Material material{.name = text_of(source->GetName()), .values = convert_values(*source)};
        // assimp makes up a grey material for meshes that have none. Everywhere else in kiln, that is white.
        if (material.name == AI_DEFAULT_MATERIAL_NAME) material.values = {.metallic = 0};
        for (std::size_t slot = 0; slot < types.size(); ++slot) {
            for (const aiTextureType type : types[slot]) {
                aiString name;
                unsigned uv_set = first_uv_set;
                std::array<aiTextureMapMode, 3> modes{};
                if (material.maps[slot] ||
                    source->GetTexture(type, 0, &name, nullptr, &uv_set, nullptr, nullptr, modes.data()) != AI_SUCCESS)
                    continue;
                material.maps[slot] = {image_named(name), static_cast<std::uint8_t>(uv_set == first_uv_set + 1),
                                       wrap_of(modes[0]), wrap_of(modes[1])};
            }
        }
        model.materials.push_back(std::move(material));
    }
}

}  // namespace kiln::cooker
