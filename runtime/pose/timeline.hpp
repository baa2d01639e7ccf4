#pragma once

#include <cstdint>
#include <vector>

namespace kiln::pose {

/// The keys around a time, and how far it is from the first to the second.
struct KeyPair {
    std::size_t from;
    std::size_t to;
    float share;
};

/// The times of keys, with an index that finds any time about as quickly as the next one.
class Timeline {
public:
    /// Rising, or equal at a jump. There must be one.
    explicit Timeline(std::vector<float> times);

    [[nodiscard]] KeyPair find(float time) const;
    [[nodiscard]] std::size_t memory_size() const;

private:
    [[nodiscard]] std::size_t bucket_of(float time) const;

    std::vector<float> times_;
    float buckets_per_second_ = 0;
    std::vector<std::uint32_t> buckets_;  ///< For each of equal spans of time, how many keys lie in the earlier ones.
};

}  // namespace kiln::pose
