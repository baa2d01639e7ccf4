// Many small loads with `share` and `priority`, as a streaming game makes them.
#include "cooker/files/output.hpp"
#include "tests/bench/device_measures.hpp"
#include "tests/support/busy_queue.hpp"

namespace kiln::bench {
namespace {

using example::check;

constexpr LoadOptions streamed{.share = true, .priority = 0};
constexpr std::chrono::duration<double, std::milli> frame_time(1000.0 / 60);

/// Of `count` models, each a triangle of its own.
Pack tiny_models(int count) {
    const std::string folder = fmt::format("tiny{}", count);
    for (int number = 0; number < count; ++number)
        write_file(fmt::format("{}/{}.obj", folder, number),
                   bytes_of(fmt::format("v 0 0 {}\nv 1 0 0\nv 0 1 0\nf 1 2 3\n", number)));
    return cook_in_process({folder, "--layout", "exact"}, folder + ".kpack");
}

/// Returns once all are ready, and runs none on this thread.
std::vector<PendingLoad> stream(Loader& loader, const Pack& pack, int count) {
    std::vector<PendingLoad> loads;
    for (int number = 0; number < count; ++number)
        loads.push_back(loader.load_async({Selection(pack, {ModelId(fmt::format("{}.obj", number))})}, streamed));
    for (const PendingLoad& load : loads) {
        while (!load.ready()) std::this_thread::sleep_for(std::chrono::microseconds(200));
    }
    return loads;
}

void require_success(std::vector<PendingLoad>& loads) {
    for (PendingLoad& load : loads) check(load.wait());
}

Trial frames_to_stream(const example::Gpu& gpu, const LoaderOptions& options, const Pack& pack, int count,
                       bool is_busy) {
    return [&gpu, options, &pack, count, is_busy] {
        Loader loader = check(Loader::create(options));
        std::optional<test::BusyQueue> frames;
        if (is_busy) frames.emplace(gpu).run_every(std::chrono::duration_cast<std::chrono::nanoseconds>(frame_time));
        std::vector<PendingLoad> loads;
        const double time = time_ms([&] { loads = stream(loader, pack, count); });
        require_success(loads);
        return time / frame_time.count();
    };
}

}  // namespace

void measure_streaming(Report& report, const example::Gpu& gpu, int max_count) {
    const Pack pack = tiny_models(max_count);
    const auto add_frames = [&](const std::string& measure, const LoaderOptions& options, int count) {
        const auto [busy, idle] = medians(5, frames_to_stream(gpu, options, pack, count, true),
                                          frames_to_stream(gpu, options, pack, count, false));
        report.add({measure, "an idle queue", "frames", busy, idle});
    };
    for (const int count : {100, 1000}) {
        const std::string measure = fmt::format("Stream {} tiny models, two frames in flight", count);
        add_frames(measure, gpu.loader_options(), count);
        if (gpu.transfer_queue != VK_NULL_HANDLE)
            add_frames(measure + ", transfer queue", with_transfer_queue(gpu), count);
    }
    Loader loader = check(Loader::create(gpu.loader_options()));
    const auto load_and_free = [&](int count) {
        return timed([&, count] {
            std::vector<PendingLoad> loads = stream(loader, pack, count);
            require_success(loads);
        });
    };
    const auto [all, tenth] = medians(3, load_and_free(max_count), load_and_free(max_count / 10));
    report.add({fmt::format("Stream and free {} tiny models", max_count), "a tenth of them", "ms", all, tenth});
}

}  // namespace kiln::bench
