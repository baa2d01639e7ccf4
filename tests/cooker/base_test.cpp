#include <atomic>
#include <random>
#include <thread>

#include "cooker/base/portable_math.hpp"
#include "cooker/base/threads/memory_claims.hpp"
#include "cooker/base/threads/parallel.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

TEST(Parallel, RunsNestedLoopsAndReportsTheFirstFailure) {
    std::atomic<int> sum = 0;
    with_threads(4, [&] {
        parallel_for(20, [&](std::size_t) { parallel_for(100, [&](std::size_t at) { sum += static_cast<int>(at); }); });
    });
    EXPECT_EQ(sum, 20 * 4950);
    const auto failing = [] {
        with_threads(4, [] {
            parallel_for(100, [](std::size_t at) {
                if (at >= 7) throw std::runtime_error(std::to_string(at));
            });
        });
    };
    EXPECT_THAT(failing, testing::ThrowsMessage<std::runtime_error>(testing::StrEq("7")));
}

/// The most that ran at once, of twelve models with two images each that claim those bytes out of 100.
int max_images_at_once(std::uint64_t model_bytes, std::uint64_t image_bytes) {
    std::mutex mutex;
    int running = 0;
    int most = 0;
    const auto count = [&](int change) {
        const std::lock_guard lock(mutex);
        most = std::max(most, running += change);
    };
    const auto cook_image = [&] {
        claim_memory(image_bytes);
        count(1);
        parallel_for(4, [](std::size_t) { std::this_thread::sleep_for(std::chrono::microseconds(300)); });
        count(-1);
    };
    const auto cook_model = [&] {
        claim_memory(model_bytes);
        parallel_for(2, [&](std::size_t) { with_memory_claim(Workload::image, cook_image); });
        claim_memory(model_bytes);
    };
    with_threads(
        8, [&] { parallel_for(12, [&](std::size_t) { with_memory_claim(Workload::model, cook_model); }); }, 100);
    return most;
}

TEST(MemoryClaims, HoldBackWorkButNeverAllOfIt) {
    EXPECT_EQ(max_images_at_once(1000, 1000), 1);
    EXPECT_EQ(max_images_at_once(0, 60), 1);
    EXPECT_LE(max_images_at_once(0, 30), 3);
    EXPECT_LE(max_images_at_once(60, 1), 2);
}

TEST(MemoryClaims, ThatFitRunTogether) {
    std::atomic<int> inside = 0;
    const auto meet = [&] {
        claim_memory(50);
        for (++inside; inside < 2;) std::this_thread::yield();
    };
    with_threads(
        2, [&] { parallel_for(2, [&](std::size_t) { with_memory_claim(Workload::image, meet); }); }, 100);
    EXPECT_EQ(inside, 2);
}

TEST(PortableMath, AgreesWithTheCLibrary) {
    std::mt19937 chance(1);
    const auto between = [&](double low, double high) { return std::uniform_real_distribution(low, high)(chance); };
    const auto expect_close = [](double value, double expected) {
        EXPECT_NEAR(value, expected, 1e-13 * std::max(1e-2, std::abs(expected)));
    };
    for (int trial = 0; trial < 2000; ++trial) {
        const double angle = between(-1000, 1000);
        const double sine = trial < 3 ? trial - 1 : between(-1, 1);
        const double size = std::exp(between(-20, 20));
        expect_close(portable::sin(angle), std::sin(angle));
        expect_close(portable::cos(angle), std::cos(angle));
        expect_close(portable::tan(sine), std::tan(sine));
        expect_close(portable::asin(sine), std::asin(sine));
        expect_close(portable::acos(sine), std::acos(sine));
        expect_close(portable::atan2(sine * size, angle), std::atan2(sine * size, angle));
        expect_close(portable::log(size), std::log(size));
        expect_close(portable::pow(size, 3 * sine), std::pow(size, 3 * sine));
    }
    EXPECT_EQ(portable::pow(0, 2.4), 0);
    EXPECT_EQ(portable::pow(1, 2.4), 1);
    EXPECT_EQ(portable::atan2(0, 0), 0);
    EXPECT_EQ(portable::atan(HUGE_VAL), std::atan(HUGE_VAL));
    EXPECT_TRUE(std::isnan(portable::sin(HUGE_VAL)));
    EXPECT_LE(std::abs(portable::cos(1e300)), 1);
}

TEST(Diagnostics, OnlyTheLabelHasAColour) {
    EXPECT_EQ(to_string({Severity::error, {"a.obj", 3}, "no\x1B[2J"}, true), "a.obj:3: \x1B[1;31merror:\x1B[0m no [2J");
}

}  // namespace
}  // namespace kiln::test
