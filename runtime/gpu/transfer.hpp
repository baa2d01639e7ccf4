// Which bytes go where in staging, and the commands that take them from there.
#pragma once

#include "runtime/gpu/gpu_pack_data.hpp"

namespace kiln {

/// One pack's share of one submit.
struct TransferPart {
    GpuPackData* gpu = nullptr;
    VkBuffer imported = VK_NULL_HANDLE;  ///< If set, chunks are only checked, and the copies read this.

    struct Chunk {
        std::uint32_t index;
        std::array<VkDeviceSize, 2> offsets;  ///< Of its places, in the source buffer.
    };
    std::vector<Chunk> chunks;
    std::optional<VkDeviceSize> draws_offset;  ///< In staging, if the draws go with this submit.
};

/// What goes through staging at one time.
struct Transfer {
    std::vector<TransferPart> parts;
    VkDeviceSize size = 0;
};

/// Appends a placed pack to `transfers`, which is not empty, starting a new one whenever `budget` would be passed.
void plan_transfers(GpuPackData& gpu, VkBuffer imported, VkDeviceSize budget, std::vector<Transfer>& transfers);

/// One copy command for each buffer and image that the transfer reaches.
void record_copies(const Device& device, VkCommandBuffer commands, const Transfer& transfer, VkBuffer staging);

enum class Handover { same_family, release, acquire };

/// The barrier that makes all copied data readable by any later command, or one half of its change of family.
void record_handover(const Device& device, VkCommandBuffer commands,
                     std::span<const std::unique_ptr<GpuPackData>> packs, Handover handover);

}  // namespace kiln
