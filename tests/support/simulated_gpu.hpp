#pragma once

#include <map>

#include "examples/vulkan/gpu.hpp"

namespace kiln::test {

struct GpuProfile {
    std::vector<VkMemoryType> memory_types = {{VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT |
                                                   VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT |
                                                   VK_MEMORY_PROPERTY_HOST_COHERENT_BIT,
                                               0}};
    std::array<VkDeviceSize, 3> heap_sizes = {1ULL << 32, 1ULL << 32, 256ULL << 20};
    VkDeviceSize max_allocation_size = 1ULL << 30;
    std::uint32_t max_allocation_count = 4096;
    bool has_transfer_family = false;
    bool has_bc = true;
    std::array<VkDeviceSize, 3> taken_by_others{};  ///< Of each heap. An allocation that does not fit the rest fails.
    std::uint32_t max_storage_range = 1U << 27;
    std::uint32_t transfer_granularity = 1;  ///< In blocks. Zero: the transfer family copies only whole levels.
    enum class Import { works, is_not_offered, fails_at_submit } import = Import::works;
    VkDeviceSize max_buffer_size = 1ULL << 30;
    VkFormat missing_format = VK_FORMAT_UNDEFINED;
    bool is_lost_at_submit = false;  ///< The commands run all the same.
    std::uint32_t import_types = 1;  ///< A bit for each memory type that is offered for an import.
};

/// Stands between the runtime and a real device, and makes that behave as another kind of device would: memory that
/// is not host-visible cannot be mapped, unflushed bytes never arrive, and limits and queue families are enforced.
/// A breach fails the current test. Only one may exist at a time. Read its counts while no load is running.
class SimulatedGpu {
public:
    SimulatedGpu(const example::Gpu& real, GpuProfile simulated);
    SimulatedGpu(const SimulatedGpu&) = delete;
    SimulatedGpu& operator=(const SimulatedGpu&) = delete;

    /// Expects every object to have been destroyed, and every release to have had its acquire.
    ~SimulatedGpu();

    LoaderOptions options;
    GpuProfile profile;

    std::map<std::string, int> calls;
    std::vector<std::uint32_t> allocated_types;
    std::span<std::byte> last_mapping;       ///< Whole pages.
    std::array<VkDeviceSize, 3> peak_use{};  ///< Of each heap.
    int live_objects = 0;
    int ownership_transfers = 0;
    int pending_signals = 0;  ///< Submitted, and not yet waited for.

    /// The call that can fail with this number, counted down from now, returns `failure` instead of running.
    int calls_until_failure = -1;
    VkResult failure = VK_SUCCESS;
};

}  // namespace kiln::test
