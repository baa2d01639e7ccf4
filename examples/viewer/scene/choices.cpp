#include "examples/viewer/scene/choices.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <set>
#include <stdexcept>

#include "formats/texel_formats.hpp"

namespace viewer {
namespace {

template <class... Arguments>
void require(bool is_met, fmt::format_string<Arguments...> message, Arguments&&... arguments) {
    if (!is_met) throw std::runtime_error(fmt::format(message, std::forward<Arguments>(arguments)...));
}

bool draws_meshes(const kiln::Pack& pack, const kiln::ModelRecord& model) {
    return std::ranges::any_of(pack.tables().nodes[model.nodes], [](const kiln::NodeRecord& node) {
        return node.in_default_scene != 0 && node.meshes.count != 0;
    });
}

void check_clip(const kiln::Pack& pack, const Choices& choices, const Offers& offers) {
    for (const std::uint32_t model : shown_models(pack, choices.model)) {
        if (find_name(names_of(pack, pack.tables().clips[pack.tables().models[model].clips]), choices.clip)) return;
    }
    for (const kiln::ModelRecord& model : pack.tables().models) {
        require(draws_meshes(pack, model) || !find_name(names_of(pack, pack.tables().clips[model.clips]), choices.clip),
                "the clip is in {:?}, which has no meshes; bind it to a model with [[clips]] in a manifest",
                pack.text(model.name));
    }
    require(!offers.clips.empty(), "there is no clip to play");
    require(false, "there is no clip {:?}; choose from {}", choices.clip, listed(offers.clips));
}

void check_texture(const kiln::Pack& pack, const Choices& choices) {
    const kiln::Table<kiln::TextureRecord>& textures = pack.tables().textures;
    const kiln::TextureRecord& texture = textures[choose("texture", names_of(pack, textures), choices.texture)];
    const std::string_view name = pack.text(texture.name);
    require(static_cast<std::uint32_t>(choices.level) < texture.level_count, "{:?} has the levels 0 to {}", name,
            texture.level_count - 1);
    const int layers = layer_count(texture, choices.level);
    require(choices.layer < layers, "{:?} has the layers 0 to {}", name, layers - 1);
    require(choices.face.empty() || texture.cube != 0, "{:?} is no cube, so it has no faces", name);
    choose("face", face_names, choices.face);
    choose("channel", channel_names, choices.channel);
}

}  // namespace

std::optional<std::uint32_t> find_name(const Names& names, const std::string& wanted) {
    auto number = static_cast<std::uint32_t>(wanted.empty() ? 0 : std::ranges::find(names, wanted) - names.begin());
    if (number == names.size()) {
        const char* const end = wanted.data() + wanted.size();
        if (std::from_chars(wanted.data(), end, number).ptr != end) return std::nullopt;
    }
    return number < names.size() ? std::optional(number) : std::nullopt;
}

std::uint32_t choose(std::string_view kind, const Names& names, const std::string& wanted) {
    require(!names.empty(), "there is no {} {:?}, nor any other", kind, wanted);
    if (const std::optional<std::uint32_t> found = find_name(names, wanted)) return *found;
    throw std::runtime_error(fmt::format("there is no {} {:?}; choose from {}", kind, wanted, listed(names)));
}

std::string listed(const Names& names) {
    constexpr std::size_t most = 20;
    std::string text;
    for (const std::string& name : std::span(names).first(std::min(names.size(), most)))
        text += fmt::format("{}{:?}", text.empty() ? "" : ", ", name);
    return names.size() > most ? fmt::format("{} and {} more", text, names.size() - most) : text;
}

std::vector<std::uint32_t> shown_models(const kiln::Pack& pack, const std::string& model) {
    const kiln::Table<kiln::ModelRecord>& models = pack.tables().models;
    const kiln::Range chosen =
        model.empty() ? kiln::Range{0, models.size()} : kiln::Range{choose("model", names_of(pack, models), model), 1};
    std::vector<std::uint32_t> shown;
    for (std::uint32_t index = chosen.first; index < chosen.end(); ++index) {
        if (draws_meshes(pack, models[index]) || models[index].collisions.count != 0) shown.push_back(index);
    }
    return shown;
}

Offers::Offers(const kiln::Pack& pack, const std::string& model) {
    const kiln::Tables<kiln::Table>& tables = pack.tables();
    const std::vector<std::uint32_t> shown = shown_models(pack, model);
    std::set<std::string> clip_names;
    std::set<std::string> variant_names;
    for (const std::uint32_t index : shown) {
        const kiln::ModelRecord& record = tables.models[index];
        for (std::uint32_t number = 0; number < record.clips.count; ++number) {
            const std::string name(pack.text(tables.clips[record.clips][number].name));
            const auto [label, is_new] = clip_names.insert(name.empty() ? std::to_string(number) : name);
            if (is_new) clips.push_back(*label);
        }
        for (const kiln::MeshRecord& mesh : tables.meshes[record.meshes]) {
            lod_count = std::max(lod_count, mesh.lods.count);
            has_meshlets |= mesh.meshlet_blob != kiln::no_index;
        }
        has_meshes |= draws_meshes(pack, record);
        has_collision |= record.collisions.count != 0;
    }
    for (const kiln::VariantRecord& variant : tables.variants) {
        if (std::ranges::binary_search(shown, variant.model)) variant_names.emplace(pack.text(variant.name));
    }
    variants.assign(variant_names.begin(), variant_names.end());
}

int layer_count(const kiln::TextureRecord& texture, int level) {
    return static_cast<int>(kiln::surface_count(texture, level) / (texture.cube != 0 ? 6 : 1));
}

Choices checked(const kiln::Pack& pack, Choices choices, bool needs_clip) {
    const Offers offers(pack, choices.model);
    if (needs_clip || !choices.clip.empty()) check_clip(pack, choices, offers);
    if (!choices.variant.empty())
        choices.variant = offers.variants[choose("variant", offers.variants, choices.variant)];
    require(choices.lod <= 0 || offers.lod_count != 0, "there are no levels of detail; cook with --lods");
    require(!choices.meshlets || offers.has_meshlets, "there are no meshlets; cook with --meshlets");
    require(!choices.collision || offers.has_collision, "there are no collision meshes; cook with --collision");

    if (choices.texture.empty() && !offers.has_meshes && offers.has_collision) choices.collision = true;
    if (choices.texture.empty() && !offers.has_meshes && !offers.has_collision) {
        require(choices.model.empty(), "the model {:?} has no meshes", choices.model);
        require(!pack.tables().textures.empty(), "there is no mesh or texture to show, only {}",
                listed(names_of(pack, pack.tables().assets)));
        choices.texture = pack.text(pack.tables().textures[0].name);
    }
    if (!choices.texture.empty()) check_texture(pack, choices);
    const bool picks_texels =
        choices.level != 0 || choices.layer != 0 || !choices.face.empty() || !choices.channel.empty();
    require(!choices.texture.empty() || !picks_texels, "a level, layer, face or channel needs a --texture, from {}",
            listed(names_of(pack, pack.tables().textures)));
    return choices;
}

}  // namespace viewer
