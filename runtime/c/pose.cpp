#include "runtime/c/handles.hpp"
// That defines how the functions are exported.
#include <kiln/pose.h>

#include <bit>

#include <kiln/pose.hpp>

struct KilnSkeleton {
    kiln::pose::Skeleton skeleton;
    kiln::ModelId model;
};

struct KilnClip {
    kiln::pose::Clip clip;
    std::size_t pose_size;
};

namespace kiln::c {
namespace {

KilnResult hand_out_clip(const Result<pose::Clip>& loaded, const KilnSkeleton& of, KilnClip** clip) {
    *clip = loaded ? new KilnClip{*loaded, of.skeleton.pose_size()} : nullptr;
    return loaded ? KilnResult() : result_of(loaded.error());
}

}  // namespace
}  // namespace kiln::c

using namespace kiln;

KilnResult kiln_skeleton_create(const KilnPack* pack, uint64_t model, KilnSkeleton** skeleton) {
    const Result<pose::Skeleton> made = pose::Skeleton::create(pack->pack, ModelId(model));
    *skeleton = made ? new KilnSkeleton{*made, ModelId(model)} : nullptr;
    return made ? KilnResult() : c::result_of(made.error());
}

void kiln_skeleton_destroy(KilnSkeleton* skeleton) {
    delete skeleton;
}

size_t kiln_skeleton_pose_size(const KilnSkeleton* skeleton) {
    return skeleton->skeleton.pose_size();
}

uint32_t kiln_skeleton_node_count(const KilnSkeleton* skeleton) {
    return skeleton->skeleton.node_count();
}

uint32_t kiln_skeleton_joint_count(const KilnSkeleton* skeleton, uint32_t skin) {
    return skeleton->skeleton.joint_count(skin);
}

uint32_t kiln_skeleton_find_node(const KilnSkeleton* skeleton, const char* name) {
    return skeleton->skeleton.find_node(name != nullptr ? name : "").value_or(no_index);
}

const float* kiln_skeleton_rest_pose(const KilnSkeleton* skeleton) {
    return skeleton->skeleton.rest_pose().data();
}

bool kiln_skeleton_transform(const KilnSkeleton* skeleton, const float* pose, uint32_t node, KilnTransform* out) {
    const std::optional<pose::Transform> found =
        skeleton->skeleton.transform({pose, skeleton->skeleton.pose_size()}, node);
    *out = std::bit_cast<KilnTransform>(found.value_or(pose::Transform()));
    return found.has_value();
}

bool kiln_skeleton_set_transform(const KilnSkeleton* skeleton, float* pose, uint32_t node,
                                 const KilnTransform* transform) {
    return skeleton->skeleton.set_transform({pose, skeleton->skeleton.pose_size()}, node,
                                            std::bit_cast<pose::Transform>(*transform));
}

float* kiln_skeleton_morph_weights(const KilnSkeleton* skeleton, float* pose, uint32_t node, size_t* count) {
    const std::span<float> weights = skeleton->skeleton.morph_weights({pose, skeleton->skeleton.pose_size()}, node);
    *count = weights.size();
    return weights.data();
}

void kiln_skeleton_blend(const KilnSkeleton* skeleton, float* pose, const float* other, float share,
                         const float* node_weights) {
    const pose::Skeleton& own = skeleton->skeleton;
    own.blend({pose, own.pose_size()}, {other, own.pose_size()}, share,
              {node_weights, node_weights != nullptr ? own.node_count() : 0});
}

void kiln_skeleton_world_matrices(const KilnSkeleton* skeleton, const float* pose, float* out, const float* placement) {
    const pose::Skeleton& own = skeleton->skeleton;
    own.world_matrices({pose, own.pose_size()}, {reinterpret_cast<Matrix4*>(out), own.node_count()},
                       placement != nullptr ? *reinterpret_cast<const Matrix4*>(placement) : pose::identity_matrix);
}

bool kiln_skeleton_skin_matrices(const KilnSkeleton* skeleton, uint32_t skin, const float* world, float* out) {
    const pose::Skeleton& own = skeleton->skeleton;
    return own.skin_matrices(skin, {reinterpret_cast<const Matrix4*>(world), own.node_count()},
                             {reinterpret_cast<Matrix4*>(out), own.joint_count(skin)});
}

KilnResult kiln_clip_load(const KilnSkeleton* skeleton, uint32_t number, KilnClip** clip) {
    return c::hand_out_clip(pose::Clip::load(skeleton->skeleton, ClipId{skeleton->model, number}), *skeleton, clip);
}

KilnResult kiln_clip_load_named(const KilnSkeleton* skeleton, const char* name, KilnClip** clip) {
    return c::hand_out_clip(pose::Clip::load(skeleton->skeleton, name != nullptr ? name : ""), *skeleton, clip);
}

void kiln_clip_destroy(KilnClip* clip) {
    delete clip;
}

float kiln_clip_duration(const KilnClip* clip) {
    return clip->clip.duration();
}

void kiln_clip_sample(const KilnClip* clip, double time, KilnPlayback playback, float* out) {
    clip->clip.sample(time, static_cast<pose::Playback>(playback), {out, clip->pose_size});
}

KilnRootMotion kiln_clip_root_motion(const KilnClip* clip, double from, double to, KilnPlayback playback) {
    return std::bit_cast<KilnRootMotion>(clip->clip.root_motion(from, to, static_cast<pose::Playback>(playback)));
}
