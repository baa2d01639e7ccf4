#pragma once

#include "cooker/animation/rig.hpp"

namespace kiln::cooker {

/// Plays a clip beside a reduced version of it, and finds how far any vertex strays.
class ClipMeter {
public:
    /// Both must outlive this.
    ClipMeter(const Rig& rig, const Clip& source);

    /// Moments times nodes and channels, for one measurement.
    [[nodiscard]] std::size_t work() const;

    /// `reduced` has the same channels as the source, with some of their keys.
    [[nodiscard]] float error_of(const Clip& reduced) const;

private:
    /// Some of the nodes that the clip affects, with all that decides where those are.
    struct Batch {
        struct Member {
            std::uint32_t node;
            std::uint32_t parent;  ///< Among the members. `no_index` if the clip leaves it at rest.
            std::vector<std::uint32_t> channels;
        };
        struct Box {
            const Rig::InfluenceBox* influence;
            std::uint32_t member;
            std::uint32_t weights;  ///< In `weight_channels`, or `no_index`.
        };

        std::vector<Member> members;  ///< Parents come first.
        std::vector<std::uint32_t> weight_channels;
        std::vector<Box> boxes;
        std::vector<float> key_times;
        std::size_t channel_count = 0;
    };

    struct Pose {
        std::vector<glm::mat4> world;             ///< For each member.
        std::vector<std::vector<float>> weights;  ///< For each channel of those.
    };

    [[nodiscard]] std::vector<std::uint32_t> find_affected_nodes() const;
    [[nodiscard]] Batch make_batch(std::span<const std::uint32_t> ancestors,
                                   std::span<const std::uint32_t> nodes) const;
    void add_boxes(Batch& batch, std::size_t first_member) const;
    void collect_key_times(Batch& batch) const;
    void play(const Batch& batch, const Clip& clip, float time, Pose& pose) const;

    const Rig& rig_;
    const Clip& source_;

    // By node:
    std::map<std::uint32_t, std::vector<std::uint32_t>> transform_channels_;
    std::map<std::uint32_t, std::uint32_t> weight_channels_;

    std::vector<Batch> batches_;
};

}  // namespace kiln::cooker
