// From takes to clips. Sampling comes before nodes are made, since it shows which hierarchy nodes need a compensating
// node.
#pragma once

#include "cooker/import/fbx/deformers.hpp"

namespace kiln::cooker::fbx {

/// Times are the file's.
struct SampledNode {
    std::vector<double> times;
    std::vector<Local> locals;
};

struct SampledTake {
    std::string name;
    bool is_pose = false;
    std::map<std::uint32_t, SampledNode> hierarchy;  ///< Those that move.
    std::vector<double> percent_times;
    std::map<ObjectProperty, std::vector<double>> percents;  ///< The sliders of shapes that move, at each of those.
};

/// Poses come after the other takes.
std::vector<SampledTake> sample_takes(const Document& document, std::span<const HierarchyNode> hierarchy);

/// A node whose meshes have morph targets.
struct MorphedNode {
    std::uint32_t node;
    std::vector<ShapeChannel> channels;
};

/// Each of `hierarchy` must have its `node` set.
Clip make_clip(const Document& document, const SampledTake& take, std::span<const HierarchyNode> hierarchy,
               std::span<const MorphedNode> morphed);

}  // namespace kiln::cooker::fbx
