#pragma once

#include <deque>
#include <mutex>

namespace kiln::cooker {

/// This thread's own `State`, which lasts until the program ends. It stands in for a `thread_local` that has a
/// destructor, which MinGW would run on storage that it has already freed (GCC bug 80816).
template <class State>
State& per_thread() {
    thread_local State* own = nullptr;
    if (own != nullptr) return *own;
    static std::mutex mutex;
    static std::deque<State> all;
    const std::lock_guard lock(mutex);
    own = &all.emplace_back();
    return *own;
}

}  // namespace kiln::cooker
