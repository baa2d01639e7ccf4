// Coarser index lists over a mesh's own vertices.
#pragma once

#include "cooker/layout/interleave.hpp"

namespace kiln::cooker {

/// A matrix for each joint of a skin, in the space of its meshes.
using SkinPose = std::vector<glm::mat4>;

/// What the rest of its model means for a mesh.
struct LodConstraints {
    std::vector<bool> is_shared;  ///< For each vertex, whether another mesh has its position. May be empty.
    std::vector<SkinPose> poses;  ///< None unless it is skinned.
};

/// For each of a model's meshes, which must be those that its nodes refer to.
std::vector<LodConstraints> find_lod_constraints(std::span<const PackedMesh> meshes, const Model& model);

/// Appends up to `count` index lists, each about half of the one before. Stops early where a mesh resists.
std::vector<LodRecord> append_lods(PackedMesh& mesh, const LodConstraints& constraints, std::uint32_t count);

}  // namespace kiln::cooker
