#pragma once

#include "runtime/pose/channel.hpp"
#include "runtime/pose/skeleton_data.hpp"

namespace kiln::pose {

/// The stepped and linear channels of one block of nodes, with a key wherever any of them has one. So one search serves
/// them all, and a key is interpolated a row at a time.
class BlockTrack {
public:
    /// `rest` is the whole pose.
    BlockTrack(std::span<const Channel> channels, ConstPose rest);

    /// `pose` has the rest pose in this block.
    void sample(float time, float* pose) const;

    [[nodiscard]] std::size_t memory_size() const;

private:
    void keep_what_moves(std::span<const Block> keys);
    void index_times();
    [[nodiscard]] std::size_t bucket_of(float time) const;

    std::size_t first_float_;
    std::array<bool, property_rows.size()> moves_{};
    std::size_t key_floats_ = 0;
    float buckets_per_second_ = 0;
    std::vector<float> times_;            ///< Rising, or equal at a jump.
    std::vector<float> keys_;             ///< For each time, the rows of the properties that move.
    std::vector<std::uint32_t> buckets_;  ///< For each of equal spans of time, how many keys lie in the earlier ones.
    std::optional<Block> still_;          ///< Set if what does not move is not at rest either.
};

}  // namespace kiln::pose
