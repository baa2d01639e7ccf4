// Which bytes go where in staging, and the commands that take them from there.
#pragma once

#include "runtime/gpu/decode_copy.hpp"
#include "runtime/gpu/gpu_pack_data.hpp"
#include "runtime/gpu/staging.hpp"

namespace kiln {

struct BufferCopy {
    VkBuffer imported;  ///< The source. Null: the staging buffer.
    const DeviceBuffer* buffer;
    VkBufferCopy region;  ///< `dstOffset` counts from the buffer's first element.
};

struct ImageCopy {
    VkBuffer imported;  ///< The source. Null: the staging buffer.
    const DeviceImage* image;
    VkBufferImageCopy region;
    bool is_first;  ///< Of all copies to this image.
};

struct DrawsWrite {
    GpuPackData* gpu;
    VkDeviceSize staged_at;  ///< Unless their buffer is mapped.
};

/// What goes through staging at one time. Copies to one buffer or image are next to each other.
struct Transfer {
    std::vector<DecodeCopy> decode_copies;  ///< Those from one chunk are next to each other.
    std::vector<DrawsWrite> draws;
    std::vector<BufferCopy> buffer_copies;
    std::vector<ImageCopy> image_copies;
    VkDeviceSize size = 0;

    [[nodiscard]] bool has_copies() const { return !buffer_copies.empty() || !image_copies.empty(); }
};

/// A placed pack, and its payload as a buffer if that has been imported.
struct TransferSource {
    GpuPackData* gpu;
    VkBuffer imported;
};

/// At least one transfer. One passes `budget` only for what cannot be split: a chunk, a region of a level, or draws.
std::vector<Transfer> plan_transfers(std::span<const TransferSource> sources, VkDeviceSize budget);

/// One copy command for each buffer and image that the transfer reaches.
void record_copies(const Device& device, VkCommandBuffer commands, const Transfer& transfer,
                   const StagingRange& staging);

enum class OwnershipTransfer { same_family, release, acquire };

/// The barrier that makes all copied data readable by any later command, or one half of its change of family.
void record_final_barrier(const Device& device, VkCommandBuffer commands, std::span<const GpuPackData* const> packs,
                          OwnershipTransfer ownership);

}  // namespace kiln
