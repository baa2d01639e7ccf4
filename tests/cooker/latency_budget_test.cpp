#include "cooker/assets/cache/latency_budget.hpp"

#include <gtest/gtest.h>

#include <optional>

namespace kiln::cooker {
namespace {

using namespace std::chrono_literals;
using Clock = LatencyBudget::Clock;

/// The time at which the budget ends a series of requests that take `duration_of` their number. Empty if it does not.
std::optional<Clock::duration> time_to_give_up(const auto& duration_of, std::uint64_t bytes = 0) {
    LatencyBudget budget(3s);
    Clock::time_point now;
    for (int number = 0; number < 10'000; ++number) {
        const Clock::time_point start = now;
        const Clock::duration duration = duration_of(number);
        for (int step = 1; step <= 100; ++step) {
            now = start + duration * step / 100;
            if (!budget.charge({start, bytes == 0 ? start : now, bytes * step / 100}, now))
                return now.time_since_epoch();
        }
        budget.credit({start, now, bytes}, now);
    }
    return std::nullopt;
}

TEST(LatencyBudget, ToleratesADistantServerJitterAndASlowLineForAnyTime) {
    EXPECT_FALSE(time_to_give_up([](int) { return 300ms; }));
    EXPECT_FALSE(time_to_give_up([](int number) { return number % 100 == 0 ? 1500ms : 5ms; }));
    EXPECT_FALSE(time_to_give_up([](int) { return 40s; }, 10'000'000));
}

TEST(LatencyBudget, GivesUpADeadServerInAFewSeconds) {
    EXPECT_LT(time_to_give_up([](int) { return 10s; }).value_or(1h), 4s);
    EXPECT_LT(time_to_give_up([](int number) { return number < 1000 ? 1ms : 10s; }).value_or(1h), 5s);
}

TEST(LatencyBudget, GivesUpATransferThatStallsHoweverFarItHasCome) {
    const Clock::time_point start;
    EXPECT_FALSE(LatencyBudget(3s).charge({start, start + 1s, 1'000'000'000}, start + 10s));
}

}  // namespace
}  // namespace kiln::cooker
