// Makes a clip from one file move the nodes of another file's model.
#pragma once

#include "cooker/model/model.hpp"

namespace kiln::cooker {

/// Its channels have the model's numbers of nodes. The count of those plus `n` stands for a helper: a new parent of
/// node `n`, which takes over its translation. That is needed where one node's translation, rotation and scale cannot
/// express what the clip's file does.
struct BoundClip {
    Clip clip;
    bool is_resampled = false;
};

struct ClipBinding {
    const Model& target;
    const Model& source;                     ///< In the target's frames.
    std::span<const std::uint32_t> matches;  ///< For each of the target's nodes, the source's, or `no_index`.
    std::uint32_t root_motion;               ///< A node of the target that has a match, or `no_index`.
    float size;                              ///< Of the target.
    const Location& where;
    std::set<std::string_view>& unmatched_morph_targets;  ///< Gains their names.
};

/// Empty if the clip moves none of the target's nodes.
std::optional<BoundClip> bind_clip(const Clip& clip, const ClipBinding& binding);

}  // namespace kiln::cooker
