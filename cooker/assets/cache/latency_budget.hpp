#pragma once

#include <algorithm>
#include <chrono>
#include <mutex>
#include <utility>

namespace kiln::cooker {

/// Counts the time that a server has cost beyond what a working one at its distance would. Time in which several
/// requests are late counts once, and each answer that is on time makes up for a little. Thread-safe.
class LatencyBudget {
public:
    using Clock = std::chrono::steady_clock;

    /// How far one request has come.
    struct Progress {
        Clock::time_point start;
        Clock::time_point last_move = start;
        std::uint64_t bytes = 0;
    };

    /// Until it is measured, the round trip is taken to be the longest that is put up with.
    explicit LatencyBudget(Clock::duration timeout)
        : timeout_(timeout), round_trip_(timeout / round_trips_in_timeout) {}

    /// Counts the time up to `now` by which a request is late. False once there has been too much.
    bool charge(const Progress& request, Clock::time_point now) {
        const std::lock_guard lock(mutex_);
        const Clock::time_point due = std::max(due_time(request), counted_until_);
        if (now > due) {
            delay_ += now - due;
            counted_until_ = now;
        }
        return delay_ + wasted_ < timeout_;
    }

    /// The same for a request that has been of no use, all of whose time is lost for good.
    bool charge_in_full(Clock::time_point start, Clock::time_point now) {
        const std::lock_guard lock(mutex_);
        wasted_ += now - start;
        return delay_ + wasted_ < timeout_;
    }

    /// For a request that has been answered at `now`.
    void credit(const Progress& request, Clock::time_point now) {
        const std::lock_guard lock(mutex_);
        round_trip_ = std::min(round_trip_, now - request.start);
        if (now <= due_time(request)) delay_ -= std::min(delay_, allowance() / 4);
    }

private:
    static constexpr int round_trips_in_timeout = 10;

    /// For the server's own work, and for jitter.
    [[nodiscard]] Clock::duration allowance() const { return std::chrono::milliseconds(100) + 2 * round_trip_; }

    /// Each connection must move a megabit a second, and pause only while the system's buffers drain.
    [[nodiscard]] Clock::time_point due_time(const Progress& request) const {
        using std::chrono::microseconds;
        constexpr std::uint64_t max_buffered = 4 << 20;
        return allowance() + std::min(request.start + microseconds(8 * request.bytes),
                                      request.last_move + microseconds(std::min(request.bytes, max_buffered)));
    }

    std::mutex mutex_;
    Clock::duration timeout_;
    Clock::duration round_trip_;  ///< The shortest so far.
    Clock::duration delay_{};
    Clock::duration wasted_{};
    Clock::time_point counted_until_;
};

}  // namespace kiln::cooker
