#pragma once

#include <algorithm>
#include <chrono>
#include <mutex>
#include <utility>

namespace kiln::cooker {

/// Counts the time that a server has cost beyond what a working one would. Time in which several requests are late
/// counts once. Thread-safe.
class LatencyBudget {
public:
    using Clock = std::chrono::steady_clock;

    /// What a request may take that has moved this many bytes of an entry.
    static Clock::duration allowance(std::uint64_t bytes) {
        constexpr std::chrono::milliseconds round_trip(100);
        constexpr std::chrono::microseconds each_byte(1);
        return round_trip + each_byte * bytes;
    }

    /// Counts the time since `due`, if that has passed. False once there has been too much.
    bool charge(Clock::time_point due) {
        const std::lock_guard lock(mutex_);
        const Clock::time_point now = Clock::now();
        if (now > due) delay_ += now - std::max(due, std::exchange(counted_until_, now));
        return delay_ < max_delay;
    }

private:
    static constexpr std::chrono::seconds max_delay{2};

    std::mutex mutex_;
    Clock::duration delay_{};
    Clock::time_point counted_until_;
};

}  // namespace kiln::cooker
