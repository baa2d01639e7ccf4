#pragma once

#include <vulkan/vulkan_core.h>

#include <vector>

#include <kiln/format/scene.hpp>

namespace kiln {

/// Part of a texture that one copy fills.
struct CopyRegion {
    VkBufferImageCopy copy;  ///< `bufferOffset` counts from the first level, and is a multiple of 16.
    VkDeviceSize size;
};

/// All of a texture, in order and with no gaps. A region is a whole level unless that is larger than `max_size`, and
/// then it is rows of one layer or slice. `granularity` is as in `Device::copy_granularity`.
std::vector<CopyRegion> split_into_regions(const TextureRecord& shape, VkDeviceSize max_size, VkExtent3D granularity);

}  // namespace kiln
