// FBX's own materials are Lambert and Phong. Each tool writes its physical ones as extra properties under a prefix of
// its own, or as Blender does, gives the Phong properties another meaning. A dialect says which property is what.
#include "cooker/import/fbx/materials.hpp"

#include <cmath>

#include "cooker/files/text_decoder.hpp"
#include "cooker/import/fbx/textures.hpp"
#include "cooker/import/fbx/user_properties.hpp"
#include "cooker/import/maps.hpp"
#include "cooker/model/specular.hpp"

namespace kiln::cooker::fbx {
namespace {

/// Each list has the names of properties, in lower case and without the prefix, that may hold a value or a texture.
struct Dialect {
    std::string_view prefix;
    std::string_view marker;  ///< Properties, any of which only this dialect has.
    std::string_view color;
    std::string_view color_weight;
    std::string_view metallic;
    std::string_view roughness;
    std::string_view emission;
    std::string_view emission_weight;
    std::string_view opacity;
    std::string_view normal;
    std::string_view occlusion;
    std::string_view lost;  ///< What is dropped if it is not zero.
};

constexpr std::string_view vray_prefix = "3dsmax|";

constexpr auto physical_dialects = std::to_array<Dialect>({
    // Maya's Standard Surface and OpenPBR, and Arnold's.
    {"maya|", "basecolor", "basecolor", "base baseweight", "metalness basemetalness", "specularroughness",
     "emissioncolor", "emission emissionweight emissionluminance", "opacity geometryopacity", "normalcamera", "",
     "transmission coat sheen subsurface transmissionweight coatweight fuzzweight subsurfaceweight"},
    // Maya's Stingray PBS.
    {"maya|", "use_color_map", "base_color tex_color_map", "", "metallic tex_metallic_map",
     "roughness tex_roughness_map", "emissive tex_emissive_map", "emissive_intensity", "opacity", "tex_normal_map",
     "tex_ao_map"},
    // 3ds Max's Physical and OpenPBR, and Arnold's.
    {"3dsmax|parameters|", "base_color", "base_color base_color_map base_color.shader", "base_weight base",
     "metalness metalness_map metalness.shader base_metalness base_metalness_map",
     "roughness roughness_map specular_roughness specular_roughness_map specular_roughness.shader",
     "emit_color emit_color_map emission_color emission_color_map emission_color.shader",
     "emission emission_map emission_weight", "cutout_map geometry_opacity geometry_opacity_map opacity opacity.shader",
     "bump_map normal.shader", "",
     "transparency coating sheen scattering transmission coat transmission_weight coat_weight fuzz_weight"},
    // 3ds Max's PBR and glTF materials.
    {"3dsmax|main|", "basecolor", "basecolor base_color_map basecolormap", "", "metalness metalness_map metalnessmap",
     "roughness roughness_map roughnessmap glossiness glossiness_map",
     "emit_color emit_color_map emissioncolor emissionmap", "", "opacity_map alphamap", "norm_map normalmap",
     "ao_map ambientocclusionmap"},
    // V-Ray in 3ds Max.
    {vray_prefix, "basic|diffuse maps|texmap_diffuse basic|texmap_diffuse maps|texmap_bump",
     "basic|diffuse maps|texmap_diffuse basic|texmap_diffuse", "", "basic|reflection_metalness maps|texmap_metalness",
     "basic|reflection_glossiness maps|texmap_reflectionglossiness",
     "basic|selfillumination maps|texmap_self_illumination", "basic|selfillumination_multiplier", "maps|texmap_opacity",
     "maps|texmap_bump", "", "basic|refraction"},
});

constexpr Dialect phong = {"",
                           "",
                           "diffusecolor diffuse maya|diffusetexture",
                           "diffusefactor",
                           "",
                           "shininessexponent shininess",
                           "emissivecolor",
                           "emissivefactor",
                           "transparentcolor transparencyfactor",
                           "normalmap bump maya|normaltexture"};

/// Images are numbered through the materials in order, and within one through these lists, by its first texture of
/// each.
constexpr Names<4> numbered_textures = {
    "maya|basecolor maya|tex_color_map 3dsmax|parameters|base_color_map 3dsmax|main|base_color_map diffusecolor "
    "maya|diffusetexture",
    "normalmap maya|normaltexture bump", "maya|tex_ao_map 3dsmax|main|ao_map",
    "maya|emissioncolor maya|tex_emissive_map 3dsmax|parameters|emission_map 3dsmax|main|emit_color_map emissivefactor "
    "emissivecolor"};

/// A material's values and textures, by name in lower case.
class Properties {
public:
    Properties(const Document& document, const Object& material) {
        for (const std::span<const Element> list :
             {material.own_properties(), material.defaults != nullptr
                                             ? std::span<const Element>(material.defaults->children)
                                             : std::span<const Element>()}) {
            for (const Element& property : list) values_.try_emplace(to_lower(property.text()), &property);
        }
        for (const auto& [child, property] : material.children) {
            if (child->type.ends_with("Texture") && !property.empty())
                textures_.try_emplace(to_lower(property), Texture{property, file_texture_in(document, *child)});
        }
    }

    std::string prefix;

    /// A value or a texture of any of those names.
    [[nodiscard]] bool has(std::string_view names) const {
        return std::ranges::any_of(split(names, ' '), [&](std::string_view name) {
            return values_.contains(prefix + std::string(name)) || textures_.contains(prefix + std::string(name));
        });
    }

    [[nodiscard]] glm::vec3 vector(std::string_view names, float otherwise) const {
        for (const std::string_view name : split(names, ' ')) {
            const auto found = values_.find(prefix + std::string(name));
            if (found != values_.end() && found->second->has_number(Object::first_value) && !names_a_texture(name))
                return vector_of(*found->second, otherwise);
        }
        return glm::vec3(otherwise);
    }

    [[nodiscard]] float number(std::string_view names, float otherwise) const { return vector(names, otherwise).x; }

    /// The first file texture of those properties that is not switched off. Null if there is none.
    const Object* texture(std::string_view names) {
        for (const std::string_view name : split(names, ' ')) {
            const auto found = textures_.find(prefix + std::string(name));
            if (found == textures_.end() || found->second.file == nullptr) continue;
            found->second.is_used = true;
            if (is_switched_on(std::string(name))) return found->second.file;
        }
        return nullptr;
    }

    /// One of FBX's own properties, where a physical material has no texture for `names`, not even one that is off.
    const Object* plain_texture(std::string_view plain_names, std::string_view names) {
        for (const std::string_view name : split(names, ' ')) {
            if (textures_.contains(prefix + std::string(name))) return nullptr;
        }
        const std::string own_prefix = std::exchange(prefix, "");
        const Object* const found = texture(plain_names);
        prefix = own_prefix;
        return found;
    }

    void note_unused_textures(const Document& document) const {
        for (const auto& [key, texture] : textures_) {
            if (!texture.is_used)
                document.note("dropping the textures of '{}'", excerpt(to_valid_utf8(texture.property)));
        }
    }

private:
    struct Texture {
        std::string_view property;
        const Object* file;
        bool is_used = false;
    };

    static bool names_a_texture(std::string_view name) {
        return (name.ends_with("map") && !name.starts_with("use_")) || name.find("|texmap_") != std::string_view::npos;
    }

    /// 3ds Max has `NAME_on`, and Stingray `use_NAME` for `TEX_NAME`.
    [[nodiscard]] bool is_switched_on(const std::string& name) const {
        const auto found = values_.find(prefix + (name.starts_with("tex_") ? "use_" + name.substr(4) : name + "_on"));
        return found == values_.end() || found->second->number(Object::first_value, 1) != 0;
    }

    std::map<std::string, const Element*> values_;
    std::map<std::string, Texture> textures_;
};

float mean(glm::vec3 color) {
    return (color.r + color.g + color.b) / 3;
}

class MaterialReader {
public:
    MaterialReader(const Document& document, const MaterialUse& use, Textures& textures, Model& model)
        : document_(document),
          object_(*use.object),
          uv_sets_(use.uv_sets),
          textures_(textures),
          model_(model),
          properties_(document, object_),
          dialect_(choose_dialect()),
          material_{object_.name} {}

    Material run() {
        material_.extras = extras_of(object_);
        read_color();
        if (has_specular_color()) {
            read_specular_glossiness();
        } else {
            read_metallic_roughness();
        }
        read_opacity();
        read_normal_and_occlusion();
        read_emission();
        if (dialect_.prefix == "3dsmax|main|") read_gltf_settings();
        if (dialect_.marker == "use_color_map") read_stingray_settings();
        for (const std::string_view name : split(dialect_.lost, ' ')) {
            if (!name.empty() && properties_.number(name, 0) > 0) document_.note("dropping materials' '{}'", name);
        }
        properties_.note_unused_textures(document_);
        return std::move(material_);
    }

private:
    Dialect choose_dialect() {
        for (const Dialect& dialect : physical_dialects) {
            properties_.prefix = dialect.prefix;
            if (properties_.has(dialect.marker)) return dialect;
        }
        properties_.prefix.clear();
        Dialect plain = phong;
        if (document_.has_principled_materials) plain.metallic = "reflectionfactor";
        return plain;
    }

    [[nodiscard]] bool is_phong() const { return dialect_.prefix.empty(); }
    [[nodiscard]] bool is_vray() const { return dialect_.prefix == vray_prefix; }

    [[nodiscard]] bool has_specular_color() const {
        return dialect_.prefix == "3dsmax|main|" && properties_.has("specular specular_map") &&
               !properties_.has(dialect_.metallic);
    }

    [[nodiscard]] bool has_glossiness() const {
        if (is_vray()) return properties_.number("brdf|brdf_useroughness", 0) == 0;
        return properties_.number("roughness_inv useglossiness", has_specular_color() ? 1 : 0) == 1;
    }

    std::optional<MapRecord> map(std::string_view names, std::string_view plain_names = "") {
        const Object* texture = properties_.texture(names);
        if (texture == nullptr) texture = properties_.plain_texture(plain_names, names);
        return texture == nullptr ? std::nullopt
                                  : std::optional(textures_.map_of(*texture, Search::optional_image, uv_sets_));
    }

    /// A texture replaces the colour, but not its weight.
    void read_color() {
        const std::optional<MapRecord>& color = material_.map(MapSlot::base_color) = map(dialect_.color, phong.color);
        const glm::vec3 value = is_vray() && !properties_.has("basic|diffuse")
                                    ? glm::vec3(object_.vector("DiffuseColor", 1))
                                    : properties_.vector(dialect_.color, 1);
        const glm::vec3 factor = (color ? glm::vec3(1) : value) * properties_.number(dialect_.color_weight, 1);
        material_.values.base_color = convert<Float4>(glm::vec4(glm::clamp(factor, 0.0F, 1.0F), 1));
    }

    [[nodiscard]] float opacity() const {
        if (!is_phong() && !is_vray()) return mean(properties_.vector(dialect_.opacity, 1));
        const auto factor = static_cast<float>(object_.number("TransparencyFactor", 0));
        // 3ds Max writes the factor alone. Maya leaves out a black colour too, but always has a factor of one.
        const bool is_factor_alone = !object_.own_property("TransparentColor").has_number(Object::first_value) &&
                                     object_.own_property("TransparencyFactor").has_number(Object::first_value) &&
                                     factor < 1;
        const float tint =
            document_.is_from_blender || is_factor_alone ? 1 : mean(object_.vector("TransparentColor", 0));
        return static_cast<float>(object_.own_property("Opacity").number(Object::first_value, 1 - tint * factor));
    }

    void read_opacity() {
        MaterialRecord& values = material_.values;
        std::optional<MapRecord>& color = material_.map(MapSlot::base_color);
        const std::optional<MapRecord> alpha = map(dialect_.opacity);
        if (!alpha) {
            values.base_color[3] = std::clamp(opacity(), 0.0F, 1.0F);
            if (values.base_color[3] < 1) values.alpha_mode = AlphaMode::blend;
        } else if (color && color->texture == alpha->texture) {
            values.alpha_mode = AlphaMode::mask;
        } else {
            color = join_maps(model_, Composition::color_with_alpha, {{{color}, {alpha, SourceChannel::alpha_or_grey}}},
                              {document_.path}, document_.warnings);
            values.alpha_mode = AlphaMode::blend;
        }
    }

    /// Phong's exponent is read as Blender writes it: the square of ten times the smoothness.
    void read_metallic_roughness() {
        MaterialRecord& values = material_.values;
        const bool is_lambert = to_lower(object_["ShadingModel"].text()) == "lambert";
        const bool is_glossiness = has_glossiness();
        const float given = properties_.number(dialect_.roughness, is_phong() ? 0 : 0.5F);
        const float from_exponent = is_lambert ? 1 : 1 - std::sqrt(std::max(given, 0.0F)) / 10;
        values.roughness = std::clamp(is_phong() ? from_exponent : is_glossiness ? 1 - given : given, 0.0F, 1.0F);
        // V-Ray leaves the glossiness at one where nothing reflects.
        if (is_vray() && properties_.number("basic|reflection", 1) == 0 && !properties_.has("maps|texmap_reflection"))
            values.roughness = 1;
        values.metallic = std::clamp(properties_.number(dialect_.metallic, 0), 0.0F, 1.0F);
        const MapPart metallic{map(dialect_.metallic)};
        const bool is_inverted = is_phong() ? !document_.has_principled_materials : is_glossiness;
        set_metallic_roughness(material_, metallic, {map(dialect_.roughness), SourceChannel::grey, is_inverted}, model_,
                               {document_.path}, document_.warnings);
    }

    /// A map replaces its value.
    void read_specular_glossiness() {
        const Location where{document_.path};
        const std::optional<MapRecord> specular = map("specular_map");
        const std::optional<MapRecord> gloss = map(dialect_.roughness);
        const float given = std::clamp(properties_.number(dialect_.roughness, 0.5F), 0.0F, 1.0F);
        const SpecularFactors factors{
            material_.values.base_color,
            convert<Float3>(specular ? glm::vec3(1)
                                     : glm::clamp(properties_.vector("specular", dielectric_specular), 0.0F, 1.0F)),
            gloss              ? 1
            : has_glossiness() ? given
                               : 1 - given};
        std::optional<MapRecord> both;
        if (specular || gloss)
            both =
                join_maps(model_, Composition::color_with_alpha,
                          {{{specular}, {gloss, SourceChannel::grey, !has_glossiness()}}}, where, document_.warnings);
        const std::optional<MapRecord> diffuse = material_.map(MapSlot::base_color);
        set_specular_glossiness(material_, factors, diffuse, both, model_, where, document_.warnings);
        // As in any other material, the map with the roughness is named after that image.
        if (gloss)
            model_.images[material_.map(MapSlot::metallic_roughness)->texture].name =
                model_.images[gloss->texture].name;
    }

    void read_normal_and_occlusion() {
        material_.map(MapSlot::normal) = map(dialect_.normal, phong.normal);
        material_.map(MapSlot::occlusion) = map(dialect_.occlusion, "maya|tex_ao_map");
        const float strength = document_.has_principled_materials ? properties_.number("bumpfactor", 1) : 1;
        if (strength > 0) material_.values.normal_scale = strength;
    }

    /// A texture may stand for either the colour or its weight.
    void read_emission() {
        const std::optional<MapRecord> of_color = map(dialect_.emission, phong.emission);
        const std::optional<MapRecord> of_weight = of_color ? std::nullopt : map(dialect_.emission_weight);
        material_.map(MapSlot::emissive) = of_color ? of_color : of_weight;
        const glm::vec3 color = of_color ? glm::vec3(1) : properties_.vector(dialect_.emission, 0);
        const float weight = of_weight ? 1 : properties_.number(dialect_.emission_weight, 1);
        set_emission(material_.values, glm::clamp(glm::dvec3(color) * double{weight}, 0.0, 1e30));
    }

    void read_gltf_settings() {
        MaterialRecord& values = material_.values;
        if (const float mode = properties_.number("alphamode", 0); mode >= 1 && mode <= 3)
            values.alpha_mode = static_cast<AlphaMode>(mode - 1);
        values.alpha_cutoff = properties_.number("alphacutoff", values.alpha_cutoff);
        values.double_sided = properties_.number("doublesided", 0) != 0 ? 1 : 0;
        values.unlit = object_.number("3dsMax|extension|unlit", 0) != 0 ? 1 : 0;
        values.normal_scale = properties_.number("normal", 1);
        values.occlusion_strength = properties_.number("ambientocclusion", 1);
        for (const std::string_view layer : {"ClearCoat", "Sheen", "Specular", "Transmission", "Volume"}) {
            if (object_.number(fmt::format("3dsMax|extension|enable{}", layer), 0) != 0)
                document_.note("dropping materials' '{}'", to_lower(layer));
        }
        for (const std::string_view channel : {"red", "green"}) {
            if (object_.number(fmt::format("3dsMax|settings|normal_flip_{}", channel), 0) != 0)
                document_.note("materials flip the {} of their normal maps, but the images are kept as they are",
                               channel);
        }
    }

    /// Stingray takes opacity from the alpha of the colour, and has one transform for all maps.
    void read_stingray_settings() {
        MaterialRecord& values = material_.values;
        if (properties_.number("use_opacity_map", 0) != 0 && material_.map(MapSlot::base_color)) {
            const float threshold = properties_.number("mask_threshold", 0);
            values.base_color[3] = 1;
            values.alpha_mode = threshold > 0 ? AlphaMode::mask : AlphaMode::blend;
            if (threshold > 0) values.alpha_cutoff = threshold;
        }
        const glm::vec2 scale = properties_.vector("uv_scale", 1);
        const glm::vec2 offset = properties_.vector("uv_offset", 0);
        if (scale == glm::vec2(1) && offset == glm::vec2(0)) return;
        for (std::optional<MapRecord>& map : material_.maps) {
            if (!map) continue;
            map->scale = {scale.x, scale.y};
            map->offset = {offset.x, offset.y};
        }
    }

    const Document& document_;
    const Object& object_;
    std::span<const std::string_view> uv_sets_;
    Textures& textures_;
    Model& model_;
    Properties properties_;
    Dialect dialect_;
    Material material_;
};

}  // namespace

void add_materials(const Document& document, std::span<const MaterialUse> uses, Sources& sources, Model& model) {
    Textures textures(document, sources, model);
    for (const MaterialUse& use : uses) {
        if (use.object == nullptr) continue;
        Properties properties(document, *use.object);
        for (const std::string_view names : numbered_textures) {
            if (const Object* const texture = properties.texture(names)) textures.image_of(*texture, Search::beside);
        }
    }
    for (const MaterialUse& use : uses) {
        model.materials.push_back(use.object == nullptr ? Material{.name = "DefaultMaterial", .values = {.metallic = 0}}
                                                        : MaterialReader(document, use, textures, model).run());
    }
}

}  // namespace kiln::cooker::fbx
