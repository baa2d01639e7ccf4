// The measures that need nothing but a device, and so run on any machine. They write into the current folder.
#pragma once

#include "examples/vulkan/gpu.hpp"
#include "tests/bench/report.hpp"

namespace kiln::bench {

/// What the device must have been made with.
inline example::GpuOptions measuring_options() {
    return {.features = {.timeline_semaphores = true, .imported_mappings = true}, .wants_transfer_queue = true};
}

inline LoaderOptions with_transfer_queue(const example::Gpu& gpu) {
    LoaderOptions options = gpu.loader_options();
    options.transfer_queue = gpu.transfer_queue;
    options.transfer_queue_family = gpu.transfer_queue_family;
    return options;
}

Pack cook_in_process(std::vector<std::string> arguments, const std::string& pack);

/// Each way of loading that pack, beside a bare copy of as many bytes.
void measure_upload_paths(Report& report, const example::Gpu& gpu, const fs::path& pack);

/// Up to that many models, at least 1,000.
void measure_streaming(Report& report, const example::Gpu& gpu, int max_count);

}  // namespace kiln::bench
