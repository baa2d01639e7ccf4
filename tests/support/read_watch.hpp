#pragma once

#include <cstddef>
#include <functional>
#include <span>

namespace kiln::test {

struct AccessCounts {
    int reads = 0;
    int writes = 0;
};

/// Counts the instructions with which `work`, on this one thread, touches whole pages of memory. x86-64 Linux only:
/// the pages are made inaccessible, and each fault lets one instruction through.
AccessCounts watch_accesses(std::span<std::byte> pages, const std::function<void()>& work);

/// A copy that is not counted, for code that plays the device.
void copy_unwatched(std::byte* to, std::span<const std::byte> from);

}  // namespace kiln::test
