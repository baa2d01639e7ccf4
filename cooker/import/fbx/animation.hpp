// From takes to clips. Sampling comes before nodes are made, since it shows which hierarchy nodes need a compensating
// node.
#pragma once

#include "cooker/import/fbx/deformers.hpp"

namespace kiln::cooker::fbx {

struct SampledTake {
    std::string name;
    std::vector<float> times;                                ///< From zero.
    std::map<std::uint32_t, std::vector<Local>> hierarchy;   ///< Those that move, at each time.
    std::map<ObjectProperty, std::vector<double>> percents;  ///< The same for the sliders of shapes.
};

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
