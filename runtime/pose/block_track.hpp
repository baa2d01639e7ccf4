#pragma once

#include "runtime/pose/channel.hpp"
#include "runtime/pose/skeleton_data.hpp"
#include "runtime/pose/timeline.hpp"

namespace kiln::pose {

/// The stepped and linear channels of one block of nodes, with their keys at the same times. So one search serves them
/// all, and a key is interpolated a row at a time.
class BlockTrack {
public:
    /// `times` must have those of all the channels, and gains any that jumps and wide turns need. This block of `start`
    /// is at rest before, and has the first key afterwards.
    BlockTrack(std::span<const Channel> channels, std::vector<float>& times, Pose start);

    /// Writes only the properties that move.
    void sample(KeyPair keys, float* pose) const;

    [[nodiscard]] bool moves() const { return key_floats_ != 0; }
    [[nodiscard]] std::size_t memory_size() const;

private:
    void keep_what_moves(std::span<const Block> keys);

    std::size_t first_float_;
    std::array<bool, property_rows.size()> moves_{};
    std::size_t key_floats_ = 0;
    std::vector<float> keys_;  ///< For each time, the rows of the properties that move.
};

}  // namespace kiln::pose
