#include "cooker/import/maps.hpp"

#include <cmath>

#include "cooker/files/text_decoder.hpp"
#include "cooker/model/specular.hpp"
#include "cooker/texture/read/read.hpp"

namespace kiln::cooker {
namespace {

bool is_same(const Image& a, const Image& b) {
    const auto data = [](const Image& image) { return image.bytes.value_or(SharedBytes()).span.data(); };
    const auto is_same_part = [&](const ImagePart& x, const ImagePart& y) {
        return x.pick == y.pick && x.is_inverted == y.is_inverted && x.strength == y.strength &&
               is_same(x.image, y.image) && data(x.image) == data(y.image);
    };
    return a.name == b.name && a.where.file == b.where.file && a.composition == b.composition &&
           a.factors == b.factors && std::ranges::equal(a.parts, b.parts, is_same_part);
}

std::uint32_t add_once(Model& model, Image image) {
    const std::pair key(image.name, image.where.file);
    for (auto [known, end] = model.image_numbers.equal_range(key); known != end; ++known) {
        if (is_same(image, model.images[known->second])) return known->second;
    }
    model.image_numbers.emplace(key, count_of(model.images));
    model.images.push_back(std::move(image));
    return count_of(model.images) - 1;
}

bool has_same_uvs(const MapRecord& a, const MapRecord& b) {
    return a.uv_set == b.uv_set && a.offset == b.offset && a.scale == b.scale && a.rotation == b.rotation;
}

/// For an image that `reference` has not led to. Downloads often have their images in a folder `textures`.
std::optional<SourceFile> find_elsewhere(std::string_view reference, std::span<const std::string> other_paths,
                                         const Location& from, Sources& sources, Severity severity) {
    std::vector<std::string> paths(other_paths.begin(), other_paths.end());
    paths.push_back(fmt::format("textures/{}", without_folders(reference)));
    for (const std::string& path : paths) {
        std::optional<SourceFile> file = sources.find(path, from, Search::other_path);
        if (!file) continue;
        if (sources.lookups.back().is_guess || &path == &paths.back())
            sources.warnings.add({severity, from,
                                  fmt::format("'{}' is not there; using '{}'", reference,
                                              to_utf8(file->path.lexically_proximate(from.file.parent_path())))});
        return file;
    }
    return std::nullopt;
}

}  // namespace

std::string_view without_folders(std::string_view reference) {
    return reference.substr(reference.find_last_of("/\\") + 1);
}

std::uint32_t add_image_file(Model& model, std::string_view reference, const Location& from, Sources& sources,
                             Search search, std::span<const std::string> other_paths) {
    if (sources.skips_images) return add_once(model, {to_valid_utf8(reference), from, std::nullopt});
    std::optional<SourceFile> file = sources.find(reference, from, search);
    if (!file) file = find_elsewhere(reference, other_paths, from, sources, severity_of(search));
    if (!file)
        sources.warnings.add(
            {severity_of(search), from, fmt::format("image '{}' is not there; using a placeholder", reference)});
    const std::string name = to_valid_utf8(without_folders(reference));
    Image image = file ? Image{name, {file->path}, file->bytes} : Image{name, from, std::nullopt};
    if (file && search == Search::optional_image) drop_if_unreadable(image, file->path, sources.warnings);
    return add_once(model, std::move(image));
}

void drop_if_unreadable(Image& image, const fs::path& file_name, Warnings& warnings) {
    if (!image.bytes || is_image_file(file_name) || has_known_format(image.bytes->span)) return;
    warnings.note(image.where, "image '{}' has a format that kiln does not read; using a placeholder", image.name);
    image.bytes.reset();
}

MapRecord join_maps(Model& model, Composition composition, const std::array<MapPart, 2>& parts, const Location& where,
                    Warnings& warnings, const SpecularFactors& factors) {
    MapRecord joined = parts[0].map.value_or(parts[1].map.value_or(MapRecord()));
    const Image& first = model.images[joined.texture];
    Image image{first.name, first.where, std::nullopt, composition, {}, factors};
    for (const auto& [map, pick, is_inverted, strength] : parts) {
        image.parts.push_back({map ? model.images[map->texture] : Image(), pick, is_inverted, strength});
        if (map && !has_same_uvs(*map, joined))
            warnings.note(where, "image '{}' is joined with '{}', and so takes its UVs", image.parts.back().image.name,
                          image.name);
    }
    joined.texture = add_once(model, std::move(image));
    return joined;
}

void set_metallic_roughness(Material& material, MapPart metallic, MapPart roughness, Model& model,
                            const Location& where, Warnings& warnings) {
    if (!metallic.map && !roughness.map) return;
    const auto is_there = [&](const MapPart& part) { return part.map && model.images[part.map->texture].bytes; };
    if (is_there(metallic)) material.values.metallic = 1;
    if (is_there(roughness)) material.values.roughness = 1;
    // One image for both is grey, or has them where glTF does.
    const bool is_one_image = metallic.map && roughness.map && metallic.map->texture == roughness.map->texture;
    if (is_one_image && metallic.pick == SourceChannel::grey && roughness.pick == SourceChannel::grey) {
        metallic.pick = SourceChannel::blue;
        roughness.pick = SourceChannel::green;
    }
    material.map(MapSlot::metallic_roughness) =
        join_maps(model, Composition::metallic_roughness, {metallic, roughness}, where, warnings);
}

void set_specular_glossiness(Material& material, const SpecularFactors& factors,
                             const std::optional<MapRecord>& diffuse, const std::optional<MapRecord>& specular,
                             Model& model, const Location& where, Warnings& warnings) {
    MaterialRecord& values = material.values;
    const auto joined = [&](Composition composition) {
        return join_maps(model, composition, {{{diffuse}, {specular}}}, where, warnings, factors);
    };
    const MetallicRoughness plain = to_metallic_roughness(factors);
    const bool can_be_metal = std::ranges::max(factors.specular) > dielectric_specular;
    const bool varies = specular || (diffuse && can_be_metal);
    const bool color_varies = varies && can_be_metal;

    values.base_color = color_varies   ? Float4{1, 1, 1, factors.diffuse[3]}
                        : can_be_metal ? convert<Float4>(plain.base_color)
                                       : factors.diffuse;
    values.metallic = varies ? 1 : plain.metallic;
    values.roughness = varies ? 1 : plain.roughness;
    material.map(MapSlot::base_color) = color_varies ? joined(Composition::specular_to_color) : diffuse;
    material.map(MapSlot::metallic_roughness) =
        varies ? std::optional(joined(Composition::specular_to_metallic)) : std::nullopt;
}

void set_emission(MaterialRecord& values, glm::vec3 emission) {
    values.emissive_strength = std::max({1.0F, emission.r, emission.g, emission.b});
    values.emissive = convert<Float3>(emission / values.emissive_strength);
}

float roughness_from_shininess(float shininess) {
    // Walter et al. 2007 match the two lobes with alpha = sqrt(2 / (n + 2)), and glTF's roughness is sqrt(alpha).
    return std::sqrt(std::sqrt(2 / (std::max(0.0F, shininess) + 2)));
}

}  // namespace kiln::cooker
