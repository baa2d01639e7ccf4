// Holds large assets back while the memory that they expect to need would pass the budget of `with_threads`.
#pragma once

#include <cstdint>
#include <functional>

namespace kiln::cooker {

/// A model may wait for its images, but an image waits for no model.
enum class Workload : std::uint8_t { model, image };

/// Runs `work`, and then gives back all that was claimed during it, on this thread or in its loops.
void with_memory_claim(Workload workload, const std::function<void()>& work);

/// Adds to the innermost claim, if there is one. Until the bytes fit, the thread works for the oldest claim of that
/// workload, which itself never waits. So the caller must hold no lock that another such claim may need.
void claim_memory(std::uint64_t bytes);

}  // namespace kiln::cooker
