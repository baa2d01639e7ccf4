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

class MaterialConverter {
public:
    MaterialConverter(const aiScene& scene, const fs::path& path, const ColladaScan* collada, Sources& sources,
                      Model& model)
        : scene_(scene), where_{path}, collada_(collada), sources_(sources), model_(model) {}

    Material convert(std::size_t index) {
        // For each slot, the types under which assimp's importers file it.
        constexpr std::array<std::array<aiTextureType, 2>, 5> types = {
            {{aiTextureType_BASE_COLOR, aiTextureType_DIFFUSE},
             {aiTextureType_UNKNOWN, aiTextureType_UNKNOWN},
             {aiTextureType_NORMALS, aiTextureType_HEIGHT},
             {aiTextureType_AMBIENT_OCCLUSION, aiTextureType_LIGHTMAP},
             {aiTextureType_EMISSION_COLOR, aiTextureType_EMISSIVE}}};
        const aiMaterial& source = *scene_.mMaterials[index];
        Material material{.name = text_of(source.GetName()), .values = convert_values(source)};
        // assimp makes up a grey material for meshes that have none. Everywhere else in kiln, that is white.
        if (material.name == AI_DEFAULT_MATERIAL_NAME) material.values = {.metallic = 0};
        for (std::size_t slot = 0; slot < types.size(); ++slot) {
            for (const aiTextureType type : types[slot]) {
                if (!material.maps[slot]) material.maps[slot] = map_of(source, type, Search::beside);
            }
        }
        if (collada_ == nullptr) return material;

        // assimp takes an ambient image for occlusion, but exporters repeat the colour's there.
        if (shares_color_image(source, aiTextureType_LIGHTMAP)) material.map(MapSlot::occlusion).reset();
        if (index < collada_->transparencies.size())
            apply_transparency(source, collada_->transparencies[index], material);
        return material;
    }

private:
    std::uint32_t image_named(const aiString& name, Search search) {
        const aiTexture* const texture = scene_.GetEmbeddedTexture(name.C_Str());
        if (texture == nullptr) return add_image_file(model_, text_of(name), where_, sources_, search);
        const auto [entry, is_new] = embedded_.try_emplace(texture, count_of(model_.images));
        if (is_new) model_.images.push_back({fmt::format("image{}", entry->second), where_, embedded_bytes(*texture)});
        return entry->second;
    }

    std::optional<MapRecord> map_of(const aiMaterial& source, aiTextureType type, Search search) {
        const unsigned first_uv_set = collada_ == nullptr ? 0 : collada_->first_uv_set;
        aiString name;
        unsigned uv_set = first_uv_set;
        std::array<aiTextureMapMode, 3> modes{};
        if (source.GetTexture(type, 0, &name, nullptr, &uv_set, nullptr, nullptr, modes.data()) != AI_SUCCESS)
            return std::nullopt;
        MapRecord map{image_named(name, search), static_cast<std::uint8_t>(uv_set == first_uv_set + 1),
                      wrap_of(modes[0]), wrap_of(modes[1])};
        aiUVTransform transform;
        if (collada_ == nullptr || source.Get(AI_MATKEY_UVTRANSFORM(type, 0), transform) != AI_SUCCESS) return map;
        // The file's V runs upwards.
        map.scale = {transform.mScaling.x, transform.mScaling.y};
        map.offset = {transform.mTranslation.x, 1 - transform.mScaling.y - transform.mTranslation.y};
        if (transform.mRotation != 0) sources_.warnings.note(where_, "dropping the rotation of textures");
        return map;
    }

    static bool shares_color_image(const aiMaterial& source, aiTextureType type) {
        aiString own;
        aiString color;
        return source.GetTexture(type, 0, &own) == AI_SUCCESS &&
               source.GetTexture(aiTextureType_DIFFUSE, 0, &color) == AI_SUCCESS && own == color;
    }

    /// assimp works out an opacity as if `<transparent>` were always a colour.
    void apply_transparency(const aiMaterial& source, ColladaTransparency transparency, Material& material) {
        if (source.GetTextureCount(aiTextureType_OPACITY) == 0) return;
        const auto [is_from_alpha, is_zero_opaque, factor] = transparency;
        MaterialRecord& values = material.values;
        // To some exporters, a factor of zero means that it takes nothing away.
        values.base_color[3] = is_zero_opaque || factor == 0 ? 1 : factor;
        const bool is_shared = shares_color_image(source, aiTextureType_OPACITY);
        values.alpha_mode = is_shared && values.base_color[3] == 1 && factor == 1 ? AlphaMode::mask : AlphaMode::blend;
        if (is_shared && is_from_alpha && !is_zero_opaque) return;

        // Maya names the colour's image under RGB_ZERO, and means its alpha. Others name a grey one under A_ONE.
        const bool may_mean_either = is_from_alpha ? !is_zero_opaque : is_shared;
        const SourceChannel pick = may_mean_either ? SourceChannel::alpha_or_grey
                                   : is_from_alpha ? SourceChannel::alpha
                                                   : SourceChannel::grey;
        const MapPart opacity{map_of(source, aiTextureType_OPACITY, Search::optional_image), pick, is_zero_opaque,
                              is_zero_opaque ? factor : 1};
        std::optional<MapRecord>& color = material.map(MapSlot::base_color);
        color = join_maps(model_, Composition::color_with_alpha, {{{color}, opacity}}, where_, sources_.warnings);
    }

    const aiScene& scene_;
    Location where_;
    const ColladaScan* collada_;
    Sources& sources_;
    Model& model_;
    std::map<const aiTexture*, std::uint32_t> embedded_;
};

}  // namespace

std::string text_of(const aiString& text) {
    return to_valid_utf8(text.C_Str());
}

void convert_materials(const aiScene& scene, const fs::path& path, const ColladaScan* collada, Sources& sources,
                       Model& model) {
    MaterialConverter converter(scene, path, collada, sources, model);
    for (std::size_t index = 0; index < scene.mNumMaterials; ++index)
        model.materials.push_back(converter.convert(index));
}

}  // namespace kiln::cooker
