#pragma once

#include <cstddef>
#include <functional>

namespace kiln::cooker {

/// Runs `work` with `threads` threads at the disposal of its `parallel_for`s. Zero: one for each core.
void with_threads(unsigned threads, const std::function<void()>& work);

/// Calls `body(0)` to `body(count - 1)`, started in that order. Loops may nest, and idle threads join the inner ones.
/// If bodies throw, the exception of the lowest index is rethrown. Outside `with_threads`, this is a plain loop.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body);

}  // namespace kiln::cooker
