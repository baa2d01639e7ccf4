#pragma once

#include <deque>

#include "examples/stream/world.hpp"
#include "examples/vulkan/gpu.hpp"

namespace stream {

/// Keeps the placements near the eye on the device, each with as many mip levels as it needs and the budget allows.
/// To change a placement's levels it loads the placement again: the two loads share the mesh, and the old texture then
/// goes.
class Streamer {
public:
    struct Counts {
        int loads = 0;
        int cancels = 0;
        int failures = 0;
        int frees = 0;
    };

    /// It aims to hold `target` bytes. The loader's allocator needs room beyond that, for what is coming and going.
    Streamer(kiln::Loader& loader, const World& world, VkDeviceSize target);

    /// Call it once for each frame. It waits for nothing. A unit at a distance of one covers `pixels_per_unit`.
    void update(glm::vec3 eye, float pixels_per_unit);

    /// Whether every placement is as the last update wanted it.
    [[nodiscard]] bool is_settled() const;

    /// By placement. Null if it is not on the device.
    [[nodiscard]] const kiln::GpuPack* loaded(std::size_t placement) const;

    [[nodiscard]] const Counts& counts() const { return counts_; }

private:
    /// Sizes are those of a texture's finest level, and zero stands for no model at all.
    struct Slot {
        std::uint32_t wanted_size = 0;
        int priority = 0;
        std::optional<kiln::GpuPack> loaded;
        std::uint32_t loaded_size = 0;
        std::optional<kiln::PendingLoad> pending;
        std::uint32_t pending_size = 0;
    };

    struct Retired {
        kiln::GpuPack pack;
        std::uint64_t frame;
    };

    void choose_sizes(glm::vec3 eye, float pixels_per_unit);
    void take_result(Slot& slot);
    void update_slot(Slot& slot, const Placement& placement);
    void retire(Slot& slot);

    kiln::Loader& loader_;
    const World& world_;
    VkDeviceSize target_;
    VkDeviceSize aim_;  ///< The target, less what failures have taken off.
    std::vector<Slot> slots_;
    std::vector<kiln::PendingLoad> cancelled_;
    std::deque<Retired> retired_;
    std::uint64_t frame_ = 0;
    Counts counts_;
};

}  // namespace stream
