#include "cooker/texture/environment/light_tree.hpp"

#include <numbers>

#include "cooker/base/portable_math.hpp"
#include "cooker/texture/environment/directions.hpp"

namespace kiln::cooker {
namespace {

constexpr std::uint32_t max_tree_depth = 9;

/// For a lobe that changes over that distance. Even the widest lobe has an edge at the horizon, which a sun may cross.
float max_cluster_width(float distance) {
    return std::min(distance, 0.5F) / 4;
}

/// At the middle of a face, where cells are widest.
float cell_width(std::uint32_t depth) {
    return 2 / static_cast<float>(1U << depth);
}

/// Doubles, since a sun may be millions of times as bright as its cell's other texels.
struct LightSum {
    glm::dvec3 light{0};
    glm::dvec3 light_moment{0};
    glm::dvec3 area_moment{0};
    double area = 0;

    void operator+=(const LightSum& more) {
        *this = {light + more.light, light_moment + more.light_moment, area_moment + more.area_moment,
                 area + more.area};
    }
};

double brightness_of(glm::dvec3 light) {
    return light.r + light.g + light.b;
}

LightCluster cluster_of(const LightSum& sum) {
    if (sum.area == 0) return {};
    const double brightness = brightness_of(sum.light);
    const glm::dvec3 center = sum.area_moment / sum.area;
    return {sum.light, brightness > 0 ? sum.light_moment / brightness : center, center, static_cast<float>(sum.area)};
}

Pixels<LightSum> sum_into_cells(const Panorama& panorama, std::uint32_t side) {
    using std::numbers::pi;
    std::vector<glm::dvec2> headings;
    for (std::uint32_t x = 0; x < panorama.width; ++x) {
        const double turn = ((x + 0.5) / panorama.width - 0.5) * 2 * pi;
        headings.emplace_back(portable::cos(turn), portable::sin(turn));
    }
    Pixels<LightSum> cells(side, side * face_count);
    for (std::uint32_t y = 0; y < panorama.height; ++y) {
        const double from_top = (y + 0.5) / panorama.height * pi;
        const double radius = portable::sin(from_top);
        const double height = portable::cos(from_top);
        const double area = radius * (2 * pi / panorama.width) * (pi / panorama.height);
        for (std::uint32_t x = 0; x < panorama.width; ++x) {
            const glm::dvec3 to(radius * headings[x].x, height, radius * headings[x].y);
            const auto [face, place] = place_on_cube(to);
            const glm::uvec2 cell = glm::min(glm::uvec2((place + 1.0F) * (static_cast<float>(side) / 2)), side - 1);
            const glm::dvec3 light = glm::dvec3(panorama.at(x, y)) * area;
            cells.at(cell.x, face * side + cell.y) += {light, to * brightness_of(light), to * area, area};
        }
    }
    return cells;
}

Pixels<LightSum> sum_into_parents(const Pixels<LightSum>& cells) {
    Pixels<LightSum> parents(cells.width / 2, cells.height / 2);
    for (std::uint32_t y = 0; y < cells.height; ++y) {
        for (std::uint32_t x = 0; x < cells.width; ++x) parents.at(x / 2, y / 2) += cells.at(x, y);
    }
    return parents;
}

}  // namespace

LightTree::LightTree(const Panorama& panorama, float finest_lobe) {
    std::uint32_t depth = 0;
    while (depth < max_tree_depth && cell_width(depth) > max_cluster_width(finest_lobe)) ++depth;
    Pixels<LightSum> sums = sum_into_cells(panorama, 1U << depth);
    cells_.push_back(each_texel(sums, cluster_of));
    while (sums.width > 1) {
        sums = sum_into_parents(sums);
        cells_.push_back(each_texel(sums, cluster_of));
    }
    std::ranges::reverse(cells_);
}

void LightTree::collect(const Cell& cell, const DirectionCone& normals, float lobe_width,
                        std::vector<LightCluster>& clusters) const {
    const LightCluster& cluster = cells_[cell.depth].at(cell.place.x, (cell.face << cell.depth) + cell.place.y);
    const float width = cell_width(cell.depth);
    const float distance = std::max(glm::distance(cluster.area_center, normals.axis) - normals.radius, 0.0F);
    const bool is_below_horizon = distance - 2 * width > std::numbers::sqrt2_v<float>;
    if (cluster.area == 0 || is_below_horizon) return;
    if (cell.depth + 1 == cells_.size() || width <= max_cluster_width(std::max(lobe_width, distance)))
        return clusters.push_back(cluster);
    for (std::uint32_t child = 0; child < 4; ++child)
        collect({cell.depth + 1, cell.face, 2U * cell.place + glm::uvec2(child % 2, child / 2)}, normals, lobe_width,
                clusters);
}

std::vector<LightCluster> LightTree::clusters_for(const DirectionCone& normals, float lobe_width) const {
    std::vector<LightCluster> clusters;
    for (std::uint32_t face = 0; face < face_count; ++face) collect({0, face, {0, 0}}, normals, lobe_width, clusters);
    return clusters;
}

}  // namespace kiln::cooker
