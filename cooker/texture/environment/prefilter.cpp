// Sampling a lobe at random leaves speckles around a sun. Instead, each texel sums all of the light, in clusters that
// grow with their distance from it, as in Barnes and Hut's method. A tile of texels shares one list of clusters.
#include "cooker/texture/environment/prefilter.hpp"

#include <numbers>

#include "cooker/base/portable_math.hpp"
#include "cooker/base/threads/parallel.hpp"
#include "cooker/texture/environment/directions.hpp"

namespace kiln::cooker {
namespace {

constexpr std::uint32_t tile_side = 8;

/// One value for each texel of a tile, so that the compiler can work on several at once.
using TileValues = std::array<float, std::size_t{tile_side} * tile_side>;

struct NormalTile {
    std::array<TileValues, 3> axes{};
    DirectionCone cone{};
};

/// A tile that reaches past its face repeats the last texels.
NormalTile normals_of_tile(std::uint32_t face, glm::uvec2 corner, std::uint32_t side) {
    const glm::uvec2 end = glm::min(corner + tile_side, side);
    NormalTile tile{.cone = {direction_of_texel(face, glm::vec2(corner + end) / 2.0F, side), 0}};
    for (std::uint32_t at = 0; at < tile_side * tile_side; ++at) {
        const glm::uvec2 texel = glm::min(corner + glm::uvec2(at % tile_side, at / tile_side), end - 1U);
        const glm::vec3 normal = direction_of_texel(face, glm::vec2(texel) + 0.5F, side);
        for (int axis = 0; axis < 3; ++axis) tile.axes[axis][at] = normal[axis];
        tile.cone.radius = std::max(tile.cone.radius, glm::distance(normal, tile.cone.axis));
    }
    return tile;
}

/// GGX's distribution at the half vector, times the cosine, without its constant factor.
float lobe_weight(float cosine, float alpha_squared) {
    const float root = alpha_squared + (1 - alpha_squared) / 2 * (1 - cosine);
    return std::max(cosine, 0.0F) / (root * root);
}

/// Red, green, blue, and the sum of the weights.
std::array<TileValues, 4> sum_clusters(const NormalTile& tile, std::span<const LightCluster> clusters,
                                       float alpha_squared) {
    const auto& [x, y, z] = tile.axes;
    std::array<TileValues, 4> sums{};
    for (const auto [light, to_light, to_area, area] : clusters) {
        for (std::size_t at = 0; at < x.size(); ++at) {
            const float weight =
                lobe_weight(x[at] * to_light.x + y[at] * to_light.y + z[at] * to_light.z, alpha_squared);
            sums[0][at] += weight * light.r;
            sums[1][at] += weight * light.g;
            sums[2][at] += weight * light.b;
            sums[3][at] += area * lobe_weight(x[at] * to_area.x + y[at] * to_area.y + z[at] * to_area.z, alpha_squared);
        }
    }
    return sums;
}

/// Half vectors about +Z in GGX's distribution, from a Fibonacci lattice. Only their X and Z matter.
std::vector<glm::dvec2> sample_half_vectors(double alpha_squared) {
    constexpr int count = 1024;
    std::vector<glm::dvec2> halves;
    for (int at = 0; at < count; ++at) {
        const double share = (at + 0.5) / count;
        const double z_squared = (1 - share) / (1 + (alpha_squared - 1) * share);
        const double turn = at * std::numbers::phi;
        halves.emplace_back(std::sqrt(1 - z_squared) * portable::cos(2 * std::numbers::pi * (turn - std::floor(turn))),
                            std::sqrt(z_squared));
    }
    return halves;
}

/// With Schlick's Fresnel term and Smith's height-correlated visibility, as glTF has them.
glm::dvec2 integrate_reflectance(double view_z, double alpha_squared, std::span<const glm::dvec2> halves) {
    const glm::dvec2 view(std::sqrt(1 - view_z * view_z), view_z);
    const auto smith = [&](double z) { return std::sqrt(alpha_squared + (1 - alpha_squared) * z * z); };
    glm::dvec2 sum(0);
    for (const glm::dvec2 half : halves) {
        const double view_half = glm::dot(view, half);
        const double light_z = 2 * view_half * half.y - view_z;
        if (light_z <= 0) continue;
        const double visibility = 0.5 / (light_z * smith(view_z) + view_z * smith(light_z));
        const double grazing = 1 - view_half;
        const double fresnel = grazing * grazing * grazing * grazing * grazing;
        sum += glm::dvec2(1 - fresnel, fresnel) * (4 * visibility * light_z * view_half / half.y);
    }
    return sum / static_cast<double>(halves.size());
}

}  // namespace

float lobe_width_of(float roughness) {
    return 2 * roughness * roughness;
}

Layers<glm::vec4> prefilter(const LightTree& tree, float roughness, std::uint32_t side) {
    const float alpha = roughness * roughness;
    const std::size_t tiles_across = (side + tile_side - 1) / tile_side;
    Layers<glm::vec4> faces(face_count, {Pixels<glm::vec4>(side, side)});
    parallel_for(face_count * tiles_across * tiles_across, [&](std::size_t number) {
        const auto face = static_cast<std::uint32_t>(number / tiles_across / tiles_across);
        const glm::uvec2 corner = tile_side * glm::uvec2(number % tiles_across, number / tiles_across % tiles_across);
        const NormalTile tile = normals_of_tile(face, corner, side);
        const auto [red, green, blue, weights] =
            sum_clusters(tile, tree.clusters_for(tile.cone, lobe_width_of(roughness)), alpha * alpha);
        for (std::uint32_t at = 0; at < tile_side * tile_side; ++at) {
            const glm::uvec2 texel = corner + glm::uvec2(at % tile_side, at / tile_side);
            const glm::vec3 mean =
                weights[at] > 0 ? glm::vec3(red[at], green[at], blue[at]) / weights[at] : glm::vec3(0);
            if (texel.x < side && texel.y < side) faces[face][0].at(texel.x, texel.y) = {mean, 1};
        }
    });
    return faces;
}

Pixels<glm::vec4> integrate_brdf(std::uint32_t side) {
    constexpr double min_cosine = 1e-3;
    Pixels<glm::vec4> table(side, side);
    for (std::uint32_t y = 0; y < side; ++y) {
        const double roughness = y / (side - 1.0);
        const double alpha_squared = roughness * roughness * roughness * roughness;
        const std::vector<glm::dvec2> halves = sample_half_vectors(alpha_squared);
        for (std::uint32_t x = 0; x < side; ++x)
            table.at(x, y) = {integrate_reflectance(std::max(x / (side - 1.0), min_cosine), alpha_squared, halves), 0,
                              1};
    }
    return table;
}

}  // namespace kiln::cooker
