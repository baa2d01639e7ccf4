#include "cooker/import/gltf/parts.hpp"
#include "cooker/import/import.hpp"

namespace kiln::cooker::gltf {
namespace {

Wrap wrap_of(const Json& code) {
    const auto* const found = std::ranges::find(wrap_codes, code.integer(wrap_codes[0]));
    if (found == wrap_codes.end()) code.fail("is {}, which is not a wrap mode", code.text());
    return static_cast<Wrap>(found - wrap_codes.begin());
}

/// In OpenGL's filter codes, bit 0 is the filter, and from 9984 on bit 1 is the filter between levels.
void read_sampler(const Json& sampler, MapRecord& map) {
    const std::uint64_t minifying = sampler["minFilter"].integer(9987);
    map.wrap_u = wrap_of(sampler["wrapS"]);
    map.wrap_v = wrap_of(sampler["wrapT"]);
    map.mag_filter = static_cast<Filter>(sampler["magFilter"].integer(9729) & 1);
    map.min_filter = static_cast<Filter>(minifying & 1);
    map.mip_filter = minifying < 9984 ? Filter::none : static_cast<Filter>(minifying >> 1 & 1);
}

class MaterialReader {
public:
    MaterialReader(const Document& document, Sources& sources, Model& model)
        : document_(document),
          sources_(sources),
          model_(model),
          textures_(document.root["textures"].items()),
          samplers_(document.root["samplers"].items()),
          images_(document.root["images"].items()),
          image_numbers_(images_.size(), no_index) {}

    Material read(const Json& json) {
        Material material{json.name(), kept_extensions(json)};
        MaterialRecord& values = material.values;
        const Json pbr = json["pbrMetallicRoughness"];
        values.base_color = pbr["baseColorFactor"].numbers(values.base_color);
        values.metallic = pbr["metallicFactor"].number(1);
        values.roughness = pbr["roughnessFactor"].number(1);
        values.emissive = json["emissiveFactor"].numbers(values.emissive);
        values.emissive_strength = json.extension("KHR_materials_emissive_strength")["emissiveStrength"].number(1);
        values.normal_scale = json["normalTexture"]["scale"].number(1);
        values.occlusion_strength = json["occlusionTexture"]["strength"].number(1);
        values.alpha_mode = static_cast<AlphaMode>(json["alphaMode"].choice(alpha_mode_names, "OPAQUE"));
        values.alpha_cutoff = json["alphaCutoff"].number(0.5F);
        values.double_sided = json["doubleSided"].flag() ? 1 : 0;
        values.unlit = json.extension("KHR_materials_unlit") ? 1 : 0;
        for (std::size_t slot = 0; slot < map_names.size(); ++slot)
            material.maps[slot] = read_map((slot < 2 ? pbr : json)[map_names[slot]]);

        if (const Json legacy = json.extension("KHR_materials_pbrSpecularGlossiness"); legacy && !pbr) {
            values.base_color = legacy["diffuseFactor"].numbers(values.base_color);
            values.metallic = 0;
            values.roughness = 1 - legacy["glossinessFactor"].number(1);
            material.map(MapSlot::base_color) = read_map(legacy["diffuseTexture"]);
        }
        return material;
    }

private:
    std::string kept_extensions(const Json& material) {
        std::string text;
        for (const auto& [name, value] : material["extensions"].members()) {
            if (name == "KHR_materials_unlit" || name == "KHR_materials_emissive_strength") continue;
            if (!is_identifier(name)) value.fail("does not have the name of an extension");
            const std::string json = value.text();
            if (json.find("Texture\":") != std::string::npos) {
                sources_.warnings.add({document_.path}, "keeping {} as JSON text, without the images that it uses",
                                      name);
            }
            text += fmt::format("{}\"{}\":{}", text.empty() ? '{' : ',', name, json);
        }
        return text.empty() ? text : text + '}';
    }

    std::optional<MapRecord> read_map(const Json& info) {
        if (!info) return std::nullopt;
        const Json& texture = textures_[info["index"].index(textures_.size(), "texture")];
        const Json source = texture["source"] ? texture["source"] : texture.extension("MSFT_texture_dds")["source"];
        const Json transform = info.extension("KHR_texture_transform");
        const std::uint64_t uv_set = transform["texCoord"].integer(info["texCoord"].integer(0));
        if (!source || uv_set > 1) {
            sources_.warnings.add({document_.path}, "dropping textures that {}",
                                  source ? "use a third UV set" : "have no image that kiln reads");
            return std::nullopt;
        }
        MapRecord map{image_number(source), static_cast<std::uint8_t>(uv_set)};
        if (texture["sampler"]) read_sampler(samplers_[texture["sampler"].index(samplers_.size(), "sampler")], map);
        map.offset = transform["offset"].numbers(map.offset);
        map.scale = transform["scale"].numbers(map.scale);
        map.rotation = transform["rotation"].number(0);
        return map;
    }

    std::uint32_t image_number(const Json& reference) {
        const std::uint32_t index = reference.index(images_.size(), "image");
        std::uint32_t& number = image_numbers_[index];
        if (number != no_index) return number;

        const Json& image = images_[index];
        const std::optional<SharedBytes> bytes =
            image["uri"] ? decode_data_uri(image["uri"]) : document_.view(image["bufferView"]).bytes;
        if (!bytes)
            return number = add_image_file(model_, percent_decoded(image["uri"].string()), {document_.path}, sources_);
        model_.images.push_back(
            {image.name().empty() ? fmt::format("image{}", index) : image.name(), {document_.path}, bytes});
        return number = count_of(model_.images) - 1;
    }

    const Document& document_;
    Sources& sources_;
    Model& model_;
    std::vector<Json> textures_;
    std::vector<Json> samplers_;
    std::vector<Json> images_;
    std::vector<std::uint32_t> image_numbers_;
};

}  // namespace

void read_materials(const Document& document, Sources& sources, Model& model) {
    MaterialReader reader(document, sources, model);
    for (const Json& material : document.root["materials"].items()) model.materials.push_back(reader.read(material));
}

}  // namespace kiln::cooker::gltf
