// The stages that take a panorama to its cubes.
#include "cooker/texture/environment/environment.hpp"

#include "cooker/base/threads/memory_claims.hpp"
#include "cooker/texture/encode/encode.hpp"
#include "cooker/texture/environment/directions.hpp"
#include "cooker/texture/environment/prefilter.hpp"
#include "cooker/texture/mips.hpp"
#include "formats/texel_formats.hpp"

namespace kiln::cooker {
namespace {

constexpr std::uint32_t irradiance_side = 32;
constexpr std::uint32_t brdf_side = 32;

/// A smaller face could not follow even the widest lobe.
constexpr std::uint32_t usual_roughest_side = 8;

Texture encode_cube(Layers<glm::vec4> faces, TextureMode mode) {
    const bool is_clamped = clamp_to_halves(faces);
    Texture cube = encode_light(faces, mode);
    cube.shape.cube = 1;
    cube.is_clamped = is_clamped;
    return cube;
}

Texture make_sky(const Panorama& panorama, const TextureStorage& storage) {
    const TextureRecord whole{.width = std::max(panorama.width / 4, 1U)};
    const std::uint32_t first = first_level_within(whole, TextureOptions{storage}.max_size());
    Layers<glm::vec4> faces = resample_to_cube(panorama, mip_extent(whole.width, first));
    complete_mips(faces, {});
    Texture sky = encode_cube(std::move(faces), storage.mode);
    sky.shape.dropped_levels = static_cast<std::uint16_t>(first);
    return sky;
}

std::uint32_t count_specular_levels(std::uint32_t side, std::optional<std::uint32_t> wanted) {
    const auto levels_of = [](std::uint32_t size) { return full_level_count({.width = size}); };
    return std::min(wanted.value_or(std::max(levels_of(side / usual_roughest_side), 2U)), levels_of(side));
}

float roughness_of_level(std::uint32_t level, std::uint32_t count) {
    return static_cast<float>(level) / static_cast<float>(std::max(count - 1, 1U));
}

Layers<glm::vec4> make_specular(const Panorama& panorama, const LightTree& tree, std::uint32_t side,
                                std::uint32_t level_count) {
    Layers<glm::vec4> faces = resample_to_cube(panorama, side);
    for (std::uint32_t level = 1; level < level_count; ++level) {
        Layers<glm::vec4> rough = prefilter(tree, roughness_of_level(level, level_count), mip_extent(side, level));
        for (std::uint32_t face = 0; face < face_count; ++face) faces[face].push_back(std::move(rough[face][0]));
    }
    return faces;
}

}  // namespace

Environment cook_environment(const Image& image, const TextureStorage& storage, const EnvironmentOptions& options) {
    const Panorama panorama = read_panorama(image);
    constexpr std::uint64_t copies_while_cooking = 3;
    claim_memory(std::uint64_t{options.size} * options.size * face_count * sizeof(glm::vec4) * copies_while_cooking);
    const std::uint32_t level_count = count_specular_levels(options.size, storage.max_levels);
    const LightTree tree(panorama, lobe_width_of(roughness_of_level(1, level_count)));
    Texture brdf = encode_light({{integrate_brdf(brdf_side)}}, TextureMode::rgba8);
    brdf.shape.role = TextureRole::data;
    return {make_sky(panorama, storage),
            encode_cube(make_specular(panorama, tree, options.size, level_count), storage.mode),
            encode_cube(prefilter(tree, 1, irradiance_side), storage.mode), std::move(brdf)};
}

}  // namespace kiln::cooker
