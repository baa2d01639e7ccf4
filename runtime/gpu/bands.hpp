#pragma once

#include <vulkan/vulkan_core.h>

#include <vector>

#include <kiln/format/scene.hpp>

namespace kiln {

/// Part of a texture that one copy fills.
struct Band {
    VkBufferImageCopy region;  ///< `bufferOffset` counts from the first level, and is a multiple of 16.
    VkDeviceSize size;
};

/// All of a texture, in order and with no gaps. A band is a whole level unless that is larger than `largest`, and then
/// it is rows of one layer. `granularity` is as in `Device::copy_granularity`.
std::vector<Band> cut_into_bands(const TextureRecord& shape, VkDeviceSize largest, std::uint32_t granularity);

}  // namespace kiln
