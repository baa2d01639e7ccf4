#pragma once

#include <glm/glm.hpp>

#include <kiln/pack.hpp>

namespace stream {

/// A model at a place in the world.
struct Placement {
    const kiln::Pack* pack;
    kiln::ModelId model;
    const kiln::MeshRecord* mesh;  ///< Its only one.
    glm::vec3 offset;

    [[nodiscard]] glm::vec3 center() const;

    /// The index of its colour texture in the pack.
    [[nodiscard]] std::uint32_t texture() const;
};

/// The packs of all regions, which are open but not loaded: each tile of ground, and a crate above it.
/// Every pack has the crate, and the loader holds it once.
struct World {
    explicit World(const std::filesystem::path& folder);

    std::vector<kiln::Pack> packs;
    std::vector<Placement> placements;
};

}  // namespace stream
