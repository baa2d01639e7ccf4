#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>

namespace kiln::cooker {

/// Runs `work` with `threads` threads at the disposal of its `parallel_for`s. Zero: one for each core.
/// `memory` is what the claims of those threads may add up to.
void with_threads(unsigned threads, const std::function<void()>& work, std::uint64_t memory = UINT64_MAX);

/// Calls `body(0)` to `body(count - 1)`, started in that order. Loops may nest, and idle threads join the inner ones.
/// If bodies throw, the exception of the lowest index is rethrown. Outside `with_threads`, this is a plain loop.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body);

/// For going through one file. Each thread holds megabytes, and more of them would only wait for the disk.
inline constexpr std::size_t max_file_threads = 8;

/// A model may wait for its images, but an image waits for no model.
enum class Workload : std::uint8_t { model, image };

/// Runs `work`, and then gives back all that was claimed during it, on this thread or in its loops.
void with_memory_claim(Workload workload, const std::function<void()>& work);

/// Adds to the innermost claim, if there is one. Until the bytes fit, the thread works for the oldest claim of that
/// workload, which itself never waits. So the caller must hold no lock that another such claim may need.
void claim_memory(std::uint64_t bytes);

}  // namespace kiln::cooker
