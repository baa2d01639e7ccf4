// Playing clips: the library `kiln::pose`. It needs no device.
//
// Only `create` and `load` allocate. The other calls work on the caller's arrays, from any number of threads. Each
// returns false, and does nothing, if an array is too small or a number is out of range. Nodes, skins and clips are
// numbered within their model: the index in the pack's table, less that of the model's first.
#pragma once

#include <kiln/pack.hpp>

namespace kiln::pose {

/// Each node's transform within its parent, and its morph weights: `Skeleton::pose_size()` floats, in an order that
/// suits vector instructions. A pose may be copied, but not passed to the skeleton of another model.
using Pose = std::span<float>;
using ConstPose = std::span<const float>;

struct Transform {
    Float3 translation{};
    Float4 rotation{0, 0, 0, 1};  ///< A unit quaternion, w last.
    Float3 scale{1, 1, 1};
};

inline constexpr Matrix4 identity_matrix = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};

struct SkeletonData;
struct ClipData;

/// A model's nodes and skins. Copies share their data, and keep the pack open.
class Skeleton {
public:
    static Result<Skeleton> create(const Pack& pack, ModelId model);

    [[nodiscard]] std::size_t pose_size() const;
    [[nodiscard]] std::uint32_t node_count() const;
    [[nodiscard]] std::optional<std::uint32_t> find_node(std::string_view name) const;

    /// Zero if there is no such skin.
    [[nodiscard]] std::uint32_t joint_count(std::uint32_t skin) const;

    [[nodiscard]] ConstPose rest_pose() const;

    [[nodiscard]] std::optional<Transform> transform(ConstPose pose, std::uint32_t node) const;
    bool set_transform(Pose pose, std::uint32_t node, const Transform& transform) const;

    /// The part of a pose that has a weight for each morph target of a node's meshes.
    [[nodiscard]] std::span<float> morph_weights(Pose pose, std::uint32_t node) const;

    /// Moves `pose` towards `other` by `amount`, from 0 to 1, times each node's own weight if those are given.
    bool blend(Pose pose, ConstPose other, float amount, std::span<const float> node_weights = {}) const;

    /// One for each node. `placement` is the parent of the roots.
    bool world_matrices(ConstPose pose, std::span<Matrix4> out, const Matrix4& placement = identity_matrix) const;

    /// For each joint, its world matrix times its inverse bind matrix. These take a skinned vertex to the world.
    bool skin_matrices(std::uint32_t skin, std::span<const Matrix4> world, std::span<Matrix4> out) const;

private:
    friend class Clip;
    explicit Skeleton(std::shared_ptr<const SkeletonData> data) : data_(std::move(data)) {}

    std::shared_ptr<const SkeletonData> data_;
};

/// What a time before a clip's start or after its end means.
enum class Playback : std::uint8_t { looped, held };

/// A step of a character, in its own space before the step: multiply its placement by `matrix()`.
struct RootMotion {
    float x = 0;
    float z = 0;
    float angle = 0;  ///< About +Y, in radians.

    [[nodiscard]] Matrix4 matrix() const;
};

/// A clip's keys, ready to play. It has no state, so one serves all who play it. Times are in seconds.
class Clip {
public:
    static Result<Clip> load(const Skeleton& skeleton, ClipId clip);
    static Result<Clip> load(const Skeleton& skeleton, std::string_view name);

    [[nodiscard]] float duration() const;

    /// The bytes that it holds.
    [[nodiscard]] std::size_t memory_size() const;

    /// Fills all of `out`. What the clip does not move is at rest.
    bool sample(double time, Playback playback, Pose out) const;

    /// From one time to another, forward or back and over any number of loops. None unless the clip was cooked with
    /// `root_motion`.
    [[nodiscard]] RootMotion root_motion(double from, double to, Playback playback) const;

private:
    explicit Clip(std::shared_ptr<const ClipData> data) : data_(std::move(data)) {}

    std::shared_ptr<const ClipData> data_;
};

}  // namespace kiln::pose
