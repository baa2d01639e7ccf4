// Playing a clip in the plainest way, for kiln::pose to be compared with.
#pragma once

#include <glm/mat4x4.hpp>
#include <vector>

#include <kiln/pack.hpp>

namespace plain {

/// For each node of a model.
struct Pose {
    std::vector<glm::mat4> world;
    std::vector<std::vector<float>> weights;  ///< Empty: those of the meshes apply.
};

/// A channel's value at `time`, held before its first key and after its last.
std::vector<float> sample(const kiln::ChannelRecord& channel, std::span<const float> keys, float time);

/// The model at rest if `clip` is null. `keys` is the clip's blob.
Pose pose_model(const kiln::Pack& pack, const kiln::ModelRecord& model, const kiln::ClipRecord* clip,
                std::span<const float> keys, float time);

}  // namespace plain
