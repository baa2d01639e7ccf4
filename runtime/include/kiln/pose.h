/* The library `kiln::pose` for C99. Each call does what its namesake in <kiln/pose.hpp> does, and the rules of
 * <kiln/kiln.h> apply. A pose is `kiln_skeleton_pose_size` floats, and a matrix sixteen, by columns. An array must be
 * as large as its skeleton needs.
 */
#ifndef KILN_POSE_H
#define KILN_POSE_H

#include <kiln/kiln.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct KilnSkeleton KilnSkeleton;
typedef struct KilnClip KilnClip;

typedef struct KilnTransform {
    float translation[3], rotation[4], scale[3];
} KilnTransform;

typedef struct KilnRootMotion {
    float x, z, angle;
} KilnRootMotion;

typedef enum KilnPlayback { KILN_PLAYBACK_LOOPED, KILN_PLAYBACK_HELD } KilnPlayback;

KILN_API KilnResult kiln_skeleton_create(const KilnPack* pack, uint64_t model, KilnSkeleton** skeleton);
KILN_API void kiln_skeleton_destroy(KilnSkeleton* skeleton);

KILN_API size_t kiln_skeleton_pose_size(const KilnSkeleton* skeleton);
KILN_API uint32_t kiln_skeleton_node_count(const KilnSkeleton* skeleton);
KILN_API uint32_t kiln_skeleton_joint_count(const KilnSkeleton* skeleton, uint32_t skin);
/* KILN_NO_INDEX if there is none. */
KILN_API uint32_t kiln_skeleton_find_node(const KilnSkeleton* skeleton, const char* name);
KILN_API const float* kiln_skeleton_rest_pose(const KilnSkeleton* skeleton);

KILN_API bool kiln_skeleton_transform(const KilnSkeleton* skeleton, const float* pose, uint32_t node,
                                      KilnTransform* out);
KILN_API bool kiln_skeleton_set_transform(const KilnSkeleton* skeleton, float* pose, uint32_t node,
                                          const KilnTransform* transform);
KILN_API float* kiln_skeleton_morph_weights(const KilnSkeleton* skeleton, float* pose, uint32_t node, size_t* count);

/* `node_weights` and `placement` may be null. */
KILN_API void kiln_skeleton_blend(const KilnSkeleton* skeleton, float* pose, const float* other, float amount,
                                  const float* node_weights);
KILN_API void kiln_skeleton_world_matrices(const KilnSkeleton* skeleton, const float* pose, float* out,
                                           const float* placement);
KILN_API bool kiln_skeleton_skin_matrices(const KilnSkeleton* skeleton, uint32_t skin, const float* world, float* out);

/* By a number from the generated header, or by name. The clip may outlive the skeleton. */
KILN_API KilnResult kiln_clip_load(const KilnSkeleton* skeleton, uint32_t number, KilnClip** clip);
KILN_API KilnResult kiln_clip_load_named(const KilnSkeleton* skeleton, const char* name, KilnClip** clip);
KILN_API void kiln_clip_destroy(KilnClip* clip);

KILN_API float kiln_clip_duration(const KilnClip* clip);
KILN_API void kiln_clip_sample(const KilnClip* clip, double time, KilnPlayback playback, float* out);
KILN_API KilnRootMotion kiln_clip_root_motion(const KilnClip* clip, double from, double to, KilnPlayback playback);

#ifdef __cplusplus
}
#endif

#endif
