#include "cooker/import/gltf/parts.hpp"
#include "cooker/import/maps.hpp"
#include "cooker/model/inputs.hpp"

namespace kiln::cooker::gltf {
namespace {

Wrap wrap_of(const Json& code) {
    const auto found = std::ranges::find(wrap_codes, code.integer(wrap_codes[0]));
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

constexpr std::string_view extension_prefix = "KHR_materials_";
constexpr std::string_view specular_glossiness = "KHR_materials_pbrSpecularGlossiness";

/// True for the extensions whose images are cooked.
bool is_read(std::string_view extension) {
    return extension == specular_glossiness || std::ranges::any_of(input_kinds, [&](const InputKind& kind) {
               return extension == std::string(extension_prefix).append(kind.extension);
           });
}

/// Basis Universal comes last, since it has lost the most.
Json source_of(const Json& texture) {
    if (texture["source"]) return texture["source"];
    for (const char* extension : {"MSFT_texture_dds", "EXT_texture_webp", "KHR_texture_basisu"}) {
        if (Json source = texture.extension(extension)["source"]) return source;
    }
    return {};
}

/// An exporter's own conversion stands, unless it has left out the surface, the colour or the images.
bool prefers_specular_glossiness(const Json& legacy, const Json& pbr) {
    const bool has_images = pbr["baseColorTexture"] || pbr["metallicRoughnessTexture"];
    const bool needs_images = legacy["diffuseTexture"] || legacy["specularGlossinessTexture"];
    const bool lacks_color = legacy["diffuseFactor"] && !pbr["baseColorFactor"] && !has_images;
    const bool lacks_surface = !pbr["metallicFactor"] && !pbr["roughnessFactor"] && !pbr["metallicRoughnessTexture"];
    return legacy && (lacks_surface || lacks_color || (needs_images && !has_images));
}

class MaterialReader {
public:
    MaterialReader(const Document& document, Sources& sources, Model& model)
        : document_(document),
          sources_(sources),
          model_(model),
          textures_(document.root["textures"].items()),
          samplers_(document.root["samplers"].items()),
          images_(document.root["images"].items()) {}

    Material read(const Json& json) {
        Material material{json.name(), kept_extensions(json)};
        material.extras = json["extras"].text();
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

        if (const Json legacy = json.extension(specular_glossiness); prefers_specular_glossiness(legacy, pbr))
            read_specular_glossiness(legacy, pbr ? Search::optional_image : Search::beside, material);
        for (std::size_t at = 0; at < input_kinds.size(); ++at) {
            if (const Json extension = json.extension(std::string(extension_prefix).append(input_kinds[at].extension)))
                material.inputs.push_back(read_input(extension, static_cast<MaterialInput>(at), input_kinds[at]));
        }
        return material;
    }

private:
    void read_specular_glossiness(const Json& json, Search for_diffuse, Material& material) {
        SpecularFactors factors;
        factors = {json["diffuseFactor"].numbers(factors.diffuse), json["specularFactor"].numbers(factors.specular),
                   json["glossinessFactor"].number(factors.glossiness)};
        const std::optional<MapRecord> diffuse = read_map(json["diffuseTexture"], for_diffuse);
        set_specular_glossiness(material, factors, diffuse,
                                read_map(json["specularGlossinessTexture"], Search::optional_image), model_,
                                {document_.path}, sources_.warnings);
    }

    Input read_input(const Json& extension, MaterialInput which, const InputKind& kind) {
        Input input{which, kind.defaults};
        if (kind.is_color()) input.factor = extension[kind.factors[0]].numbers(input.factor);
        for (std::size_t at = 0; !kind.is_color() && at < kind.factors.size() && !kind.factors[at].empty(); ++at)
            input.factor[at] = extension[kind.factors[at]].number(input.factor[at]);
        if (kind.map == InputKind::Map::normal) input.factor[0] = extension[kind.texture]["scale"].number(1);
        if (kind.map != InputKind::Map::none) input.map = read_map(extension[kind.texture], Search::optional_image);
        return input;
    }

    std::string kept_extensions(const Json& material) {
        std::string text;
        for (const auto& [name, value] : material["extensions"].members()) {
            if (name == "KHR_materials_unlit" || name == "KHR_materials_emissive_strength") continue;
            if (!is_identifier(name)) value.fail("does not have the name of an extension");
            const std::string json = value.text();
            if (json.find("Texture\":") != std::string::npos && !is_read(name)) {
                sources_.warnings.add({document_.path}, "keeping {} as JSON text, without the images that it uses",
                                      name);
            }
            text += fmt::format("{}\"{}\":{}", text.empty() ? '{' : ',', name, json);
        }
        return text.empty() ? text : text + '}';
    }

    std::optional<MapRecord> read_map(const Json& info, Search search = Search::beside) {
        if (!info) return std::nullopt;
        const Json& texture = textures_[info["index"].index(textures_.size(), "texture")];
        const Json source = source_of(texture);
        const Json transform = info.extension("KHR_texture_transform");
        const std::uint64_t uv_set = transform["texCoord"].integer(info["texCoord"].integer(0));
        if (!source || uv_set > 1) {
            sources_.warnings.add({document_.path}, "dropping textures that {}",
                                  source ? "use a third UV set" : "have no image that kiln reads");
            return std::nullopt;
        }
        MapRecord map{image_number(source, search), static_cast<std::uint8_t>(uv_set)};
        if (texture["sampler"]) read_sampler(samplers_[texture["sampler"].index(samplers_.size(), "sampler")], map);
        map.offset = transform["offset"].numbers(map.offset);
        map.scale = transform["scale"].numbers(map.scale);
        map.rotation = transform["rotation"].number(0);
        return map;
    }

    std::uint32_t image_number(const Json& reference, Search search) {
        const std::uint32_t index = reference.index(images_.size(), "image");
        const bool is_file = images_[index]["uri"] && to_lower(images_[index]["uri"].string().substr(0, 5)) != "data:";
        std::uint32_t& number =
            image_numbers_.try_emplace({index, is_file ? search : Search::beside}, no_index).first->second;
        if (number != no_index) return number;

        const Json& image = images_[index];
        const std::optional<SharedBytes> bytes =
            image["uri"] ? decode_data_uri(image["uri"]) : document_.view(image["bufferView"]).bytes;
        if (!bytes)
            return number = add_image_file(model_, percent_decoded(image["uri"].string()), {document_.path}, sources_,
                                           search);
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
    std::map<std::pair<std::uint32_t, Search>, std::uint32_t> image_numbers_;
};

}  // namespace

void read_materials(const Document& document, Sources& sources, Model& model) {
    MaterialReader reader(document, sources, model);
    for (const Json& material : document.root["materials"].items()) model.materials.push_back(reader.read(material));
    for (const Json& variant : document.root.extension("KHR_materials_variants")["variants"].items())
        model.variants.push_back(variant.name());
}

}  // namespace kiln::cooker::gltf
