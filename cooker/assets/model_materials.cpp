#include "cooker/assets/model_asset.hpp"
#include "cooker/base/threads/parallel.hpp"
#include "cooker/model/inputs.hpp"

namespace kiln::cooker {
namespace {

/// One image in one role. It becomes one texture.
struct ImageUse {
    std::uint32_t image;
    TextureRole role;
    bool keeps_alpha = false;
    float alpha_cutoff = 0;

    auto operator<=>(const ImageUse&) const = default;
};

ImageUse use_of(const Material& material, MapSlot slot, std::uint32_t image) {
    constexpr std::array roles = {TextureRole::color, TextureRole::data, TextureRole::normal, TextureRole::mask,
                                  TextureRole::color};
    const MaterialRecord& values = material.values;
    ImageUse use{image, roles[static_cast<std::size_t>(slot)],
                 slot == MapSlot::base_color && values.alpha_mode != AlphaMode::opaque};
    if (use.keeps_alpha && values.alpha_mode == AlphaMode::mask && values.base_color[3] > 0) {
        use.alpha_cutoff = std::max(0.0F, values.alpha_cutoff / values.base_color[3]);
    }
    return use;
}

ImageUse use_of(MaterialInput input, std::uint32_t image) {
    switch (input_kinds[static_cast<std::size_t>(input)].map) {
        case InputKind::Map::red: return {image, TextureRole::mask};
        case InputKind::Map::alpha: return {image, TextureRole::data, true};
        case InputKind::Map::color: return {image, TextureRole::color};
        case InputKind::Map::normal: return {image, TextureRole::normal};
        default: return {image, TextureRole::data};
    }
}

std::set<std::uint32_t> metallic_roughness_images(const Model& model) {
    std::set<std::uint32_t> images;
    for (const Material& material : model.materials) {
        if (const std::optional<MapRecord>& map = material.map(MapSlot::metallic_roughness))
            images.insert(map->texture);
    }
    return images;
}

/// Adds a texture for each use, in order. Each is named after the model, the image and the role.
void add_textures(Bundle& bundle, const Model& model, std::span<const ImageUse> uses, const ModelContext& context) {
    std::vector<const CookedTexture*> cooked(uses.size());
    parallel_for(uses.size(), [&](std::size_t at) {
        const ImageUse& use = uses[at];
        cooked[at] = &context.textures.cook(model.images[use.image],
                                            {context.storage, use.role, use.keeps_alpha, use.alpha_cutoff},
                                            context.sources.warnings);
    });
    std::map<std::string, int> repeats;
    for (std::size_t at = 0; at < uses.size(); ++at) {
        const Image& image = model.images[uses[at].image];
        const std::string stem =
            fmt::format("{}#{}.{}", context.name, image.name, name_in(texture_role_names, uses[at].role));
        // A stem ends in a role, so none is another with a number.
        const int number = ++repeats[stem];
        add_texture(bundle, number == 1 ? stem : fmt::format("{}.{}", stem, number), *cooked[at], image.source_size());
    }
}

}  // namespace

void add_materials(Bundle& bundle, const Model& model, const ModelContext& context) {
    std::vector<ImageUse> uses;
    std::map<ImageUse, std::uint32_t> textures;
    const std::set<std::uint32_t> packed_images =
        context.options.has_packed_orm ? metallic_roughness_images(model) : std::set<std::uint32_t>();
    const auto add_map = [&](MapRecord map, ImageUse use) {
        if (context.storage.mode == TextureMode::none) return no_index;
        if (use.role == TextureRole::mask && packed_images.contains(use.image)) use.role = TextureRole::data;
        const auto [entry, is_new] = textures.try_emplace(use, count_of(uses));
        if (is_new) uses.push_back(use);
        map.texture = entry->second;
        return add_row(bundle.tables.maps, map);
    };
    for (const Material& material : model.materials) {
        MaterialRecord record = material.values;
        record.name = bundle.add_text(material.name);
        record.extensions = bundle.add_text(material.extensions);
        record.extras = bundle.add_text(material.extras);
        for (std::size_t slot = 0; slot < record.maps.size(); ++slot) {
            if (const std::optional<MapRecord>& map = material.maps[slot])
                record.maps[slot] = add_map(*map, use_of(material, static_cast<MapSlot>(slot), map->texture));
        }
        bundle.tables.materials.push_back(record);
    }
    // These come last, so that where names repeat, the textures of the core maps keep the plain ones.
    for (std::uint32_t material = 0; material < model.materials.size(); ++material) {
        for (const auto& [input, factor, map] : model.materials[material].inputs)
            bundle.tables.inputs.push_back(
                {material, input, map ? add_map(*map, use_of(input, map->texture)) : no_index, factor});
    }
    add_textures(bundle, model, uses, context);
}

void add_variants(Bundle& bundle, const Model& model) {
    std::vector<std::vector<ChoiceRecord>> choices(model.variants.size());
    for (std::uint32_t mesh = 0; mesh < model.meshes.size(); ++mesh) {
        for (const auto& [variant, material] : model.meshes[mesh].variant_materials)
            choices[variant].push_back({mesh, material});
    }
    for (std::size_t variant = 0; variant < choices.size(); ++variant)
        bundle.tables.variants.push_back(
            {bundle.add_text(model.variants[variant]), 0, add_rows(bundle.tables.choices, choices[variant])});
}

}  // namespace kiln::cooker
