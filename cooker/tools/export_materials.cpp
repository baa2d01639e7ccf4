#include "cooker/base/threads/parallel.hpp"
#include "cooker/model/inputs.hpp"
#include "cooker/texture/blocks/decode.hpp"
#include "cooker/texture/srgb.hpp"
#include "cooker/texture/write.hpp"
#include "cooker/tools/glb_writer.hpp"

namespace kiln::cooker {
namespace {

/// The first layer of level 0. High-range values are cut off at one.
Pixels<Rgba8> picture_of(const TextureRecord& texture, ByteSpan data) {
    const Surface surface = surface_of(texture, data);
    if (!is_high_range(texture.format)) return sample_bytes(texture, surface);
    return as_bytes(sample_floats(texture, surface), texture.role == TextureRole::color);
}

/// For each texture, its image. Empty for one that kiln cannot decode.
std::vector<std::optional<std::size_t>> export_images(const DecodedPack& source, GlbWriter& glb, Warnings& warnings) {
    const Table<TextureRecord>& textures = source.tables.textures;
    std::vector<Bytes> files(textures.size());
    parallel_for(files.size(), [&](std::size_t at) {
        if (can_decode(textures[at].format))
            files[at] = encode_png(picture_of(textures[at], source.blob(textures[at].blob)));
    });
    std::vector<std::optional<std::size_t>> images(files.size());
    std::map<Hash, std::size_t> known;
    for (std::size_t at = 0; at < files.size(); ++at) {
        const std::string_view name = source.pack.text(textures[at].name);
        if (files[at].empty()) {
            warnings.add(
                {}, "leaving out the texture '{}', whose format kiln cannot decode; 'kiln extract' writes it as KTX2",
                name);
            continue;
        }
        const auto [entry, is_new] = known.try_emplace(hash_bytes(files[at]));
        if (is_new)
            entry->second =
                glb.add("images", {{"name", name}, {"mimeType", "image/png"}, {"bufferView", glb.add_view(files[at])}});
        images[at] = entry->second;
    }
    return images;
}

Json export_map(const MapRecord& map, std::size_t image, GlbWriter& glb) {
    const auto code = [](auto value) { return static_cast<std::uint32_t>(value); };
    const std::uint32_t minifying =
        code(map.min_filter) + (map.mip_filter == Filter::none ? 9728 : 9984 + 2 * code(map.mip_filter));
    const std::size_t sampler = glb.add("samplers", {{"wrapS", gltf::wrap_codes[code(map.wrap_u)]},
                                                     {"wrapT", gltf::wrap_codes[code(map.wrap_v)]},
                                                     {"magFilter", 9728 + code(map.mag_filter)},
                                                     {"minFilter", minifying}});
    Json info = {{"index", glb.add("textures", {{"source", image}, {"sampler", sampler}})}, {"texCoord", map.uv_set}};
    if (map.offset != Float2{} || map.scale != Float2{1, 1} || map.rotation != 0) {
        info["extensions"]["KHR_texture_transform"] = {
            {"offset", map.offset}, {"scale", map.scale}, {"rotation", map.rotation}};
        glb.use_extension("KHR_texture_transform");
    }
    return info;
}

/// The textures that kept extensions name are those of the source file, and mean nothing here. Specular and
/// glossiness have become the material's own values.
Json extensions_without_textures(std::string_view text) {
    Json extensions = parse_or_null(text);
    if (!extensions.is_object()) return Json::object();
    extensions.erase("KHR_materials_pbrSpecularGlossiness");
    for (Json& extension : extensions) {
        for (auto member = extension.begin(); extension.is_object() && member != extension.end();) {
            member = member.key().ends_with("Texture") ? extension.erase(member) : std::next(member);
        }
    }
    return extensions;
}

/// `texture` is null if the input has no image.
void export_input(const InputRecord& input, Json texture, Json& extensions) {
    if (static_cast<std::size_t>(input.input) >= input_kinds.size()) return;
    const InputKind& kind = input_kinds[static_cast<std::size_t>(input.input)];
    Json& extension = extensions[fmt::format("KHR_materials_{}", kind.extension)];
    if (!extension.is_object()) extension = Json::object();
    for (std::size_t at = 0; at < kind.factors.size() && !kind.factors[at].empty() && input.factor != kind.defaults;
         ++at)
        extension[std::string(kind.factors[at])] = kind.is_color() ? Json(input.factor) : Json(input.factor[at]);
    if (texture.is_null()) return;
    if (kind.map == InputKind::Map::normal) texture["scale"] = input.factor[0];
    if (kind.map != InputKind::Map::none) extension[std::string(kind.texture)] = std::move(texture);
}

}  // namespace

void export_materials(const DecodedPack& source, GlbWriter& glb, Warnings& warnings) {
    const std::vector<std::optional<std::size_t>> images = export_images(source, glb, warnings);
    const auto texture_of = [&](std::uint32_t map) {
        const std::optional<std::size_t> image =
            map == no_index ? std::nullopt : images[source.tables.maps[map].texture];
        return image ? export_map(source.tables.maps[map], *image, glb) : Json();
    };
    auto input = source.tables.inputs.begin();
    for (std::uint32_t index = 0; index < source.tables.materials.size(); ++index) {
        const MaterialRecord& material = source.tables.materials[index];
        Json json = named(source.pack.text(material.name));
        add_extras(json, source.pack.text(material.extras));
        json["pbrMetallicRoughness"] = {{"baseColorFactor", material.base_color},
                                        {"metallicFactor", material.metallic},
                                        {"roughnessFactor", material.roughness}};
        json.update({{"emissiveFactor", material.emissive},
                     {"alphaMode", name_in(gltf::alpha_mode_names, material.alpha_mode)},
                     {"doubleSided", material.double_sided != 0}});
        if (material.alpha_mode == AlphaMode::mask) json["alphaCutoff"] = material.alpha_cutoff;
        for (std::size_t slot = 0; slot < material.maps.size(); ++slot) {
            if (Json texture = texture_of(material.maps[slot]); !texture.is_null())
                (slot < 2 ? json["pbrMetallicRoughness"] : json)[std::string(gltf::map_names[slot])] =
                    std::move(texture);
        }
        if (json.contains("normalTexture")) json["normalTexture"]["scale"] = material.normal_scale;
        if (json.contains("occlusionTexture")) json["occlusionTexture"]["strength"] = material.occlusion_strength;

        Json extensions = extensions_without_textures(source.pack.text(material.extensions));
        for (; input != source.tables.inputs.end() && input->material == index; ++input)
            export_input(*input, texture_of(input->map), extensions);
        if (material.unlit != 0) extensions["KHR_materials_unlit"] = Json::object();
        if (material.emissive_strength != 1)
            extensions["KHR_materials_emissive_strength"]["emissiveStrength"] = material.emissive_strength;
        for (const auto& extension : extensions.items()) glb.use_extension(extension.key());
        if (!extensions.empty()) json["extensions"] = extensions;
        glb.add("materials", json);
    }
}

}  // namespace kiln::cooker
