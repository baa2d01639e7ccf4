// Each channel gets a tolerance from how far it moves the surface. Errors add up along a chain of joints in ways that
// are hard to foresee, so the whole clip is then played beside its source, and reduced again more gently if need be.
#include "cooker/animation/compress.hpp"

#include "cooker/animation/clip_meter.hpp"
#include "cooker/animation/keys.hpp"
#include "cooker/base/threads/parallel.hpp"

namespace kiln::cooker {
namespace {

constexpr int max_attempts = 8;

/// Moments times nodes and channels. A clip that would take longer to check keeps its keys.
constexpr std::size_t max_work = std::size_t{1} << 25;

Clip reduce_channels(const Clip& clip, const Rig& rig, float distance) {
    Clip reduced{clip.name};
    for (const Channel& channel : clip.channels) {
        std::vector<float> tolerances = rig.sensitivity_of(channel);
        for (float& tolerance : tolerances) tolerance = distance / tolerance;
        reduced.channels.push_back(reduce(channel, tolerances));
    }
    return reduced;
}

}  // namespace

void compress_clip(Clip& clip, const Rig& rig, float share) {
    const float bound = rig.size() * share;
    if (!std::isnormal(bound)) return;
    const ClipMeter meter(rig, clip);
    if (meter.work() > max_work) return;
    float distance = bound;
    for (int attempt = 0; attempt < max_attempts; ++attempt) {
        Clip reduced = reduce_channels(clip, rig, distance);
        reduced.error = meter.error_of(reduced);
        if (reduced.error <= bound) {
            clip.channels = std::move(reduced.channels);
            clip.error = reduced.error;
            return;
        }
        distance *= std::clamp(0.95F * bound / reduced.error, 0.1F, 0.8F);
    }
}

void compress_clips(Model& model, float share) {
    if (model.clips.empty() || share == 0) return;
    const Rig rig(model);
    parallel_for(model.clips.size(), [&](std::size_t at) { compress_clip(model.clips[at], rig, share); });
}

}  // namespace kiln::cooker
