#include "runtime/pose/timeline.hpp"

#include <algorithm>

namespace kiln::pose {

/// It never falls as the time rises, whatever the rounding.
std::size_t Timeline::bucket_of(float time) const {
    const float place = (time - times_.front()) * buckets_per_second_;
    return place > 0
               ? std::min(static_cast<std::size_t>(static_cast<std::int32_t>(std::min(place, 1e9F))), times_.size() - 1)
               : 0;
}

Timeline::Timeline(std::vector<float> times) : times_(std::move(times)) {
    const float length = times_.back() - times_.front();
    buckets_per_second_ = length > 0 ? static_cast<float>(times_.size()) / length : 0;
    buckets_.resize(times_.size() + 1);
    for (const float time : times_) ++buckets_[bucket_of(time) + 1];
    for (std::size_t bucket = 1; bucket < buckets_.size(); ++bucket) buckets_[bucket] += buckets_[bucket - 1];
}

KeyPair Timeline::find(float time) const {
    // A bucket mostly has one key or none, and then the search has no branch that is hard to predict.
    const std::size_t bucket = bucket_of(time);
    std::size_t next = buckets_[bucket];
    if (const std::size_t end = buckets_[bucket + 1]; end - next > 2) {
        next = static_cast<std::size_t>(std::upper_bound(&times_[next], times_.data() + end, time) - times_.data());
    } else {
        const std::size_t last = times_.size() - 1;
        next += (times_[std::min(next, last)] <= time ? 1 : 0) + (times_[std::min(next + 1, last)] <= time ? 1 : 0);
    }
    const std::size_t to_key = std::min(next, times_.size() - 1);
    const std::size_t from_key = std::min(std::max<std::size_t>(next, 1) - 1, to_key);
    const float span = times_[to_key] - times_[from_key];
    return {from_key, to_key, span > 0 ? (time - times_[from_key]) / span : 0};
}

std::size_t Timeline::memory_size() const {
    return times_.size() * sizeof(float) + buckets_.size() * sizeof(std::uint32_t);
}

}  // namespace kiln::pose
