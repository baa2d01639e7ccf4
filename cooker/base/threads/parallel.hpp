#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>

namespace kiln::cooker {

/// Runs `work` with `threads` threads at the disposal of its `parallel_for`s. Zero: one for each core.
/// `memory` is what the memory claims of those threads may add up to.
void with_threads(unsigned threads, const std::function<void()>& work, std::uint64_t memory = UINT64_MAX);

/// Calls `body(0)` to `body(count - 1)`, started in that order. Loops may nest, and idle threads join the inner ones.
/// If bodies throw, the exception of the lowest index is rethrown. Outside `with_threads`, this is a plain loop.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body);

/// For going through one file. Each thread holds megabytes, and more of them would only wait for the disk.
inline constexpr std::size_t max_file_threads = 8;

}  // namespace kiln::cooker
