#pragma once

#include "cooker/texture/environment/panorama.hpp"

namespace kiln::cooker {

/// The light that arrives through one cell of the sphere.
struct LightCluster {
    glm::vec3 light{0};         ///< Radiance times solid angle.
    glm::vec3 light_center{0};  ///< The mean direction, weighted by brightness.
    glm::vec3 area_center{0};   ///< The same by solid angle.
    float area = 0;
};

/// The directions within `radius` of `axis`, measured along the chord.
struct DirectionCone {
    glm::vec3 axis;
    float radius;
};

/// A panorama's light in a quadtree over each face of a cube. Every texel counts in full, in the cell that has its
/// centre, so no sun is missed or counted twice.
class LightTree {
public:
    /// `finest_lobe` is the smallest `lobe_width` that will be asked for.
    LightTree(const Panorama& panorama, float finest_lobe);

    /// Clusters that cover all that can be seen from the normals in the cone. Each is small beside the width of the
    /// lobe or beside its distance from the cone, so the lobe is nearly constant across it.
    [[nodiscard]] std::vector<LightCluster> clusters_for(const DirectionCone& normals, float lobe_width) const;

private:
    struct Cell {
        std::uint32_t depth;
        std::uint32_t face;
        glm::uvec2 place;
    };

    void collect(const Cell& cell, const DirectionCone& normals, float lobe_width,
                 std::vector<LightCluster>& clusters) const;

    /// By depth. The six faces lie one below the other.
    std::vector<Pixels<LightCluster>> cells_;
};

}  // namespace kiln::cooker
