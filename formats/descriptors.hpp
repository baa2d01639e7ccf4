// The rules by which the cooker checks a binding's declarations, and the runtime joins them.
#pragma once

#include <cstdint>

namespace kiln {

/// `VK_DESCRIPTOR_TYPE_MUTABLE_EXT`. Only the game knows which types such a binding is to allow.
inline constexpr std::uint32_t mutable_descriptor = 1000351000;

/// Whether two `VkDescriptorType`s are each a sampler, a sampled image or both. One combined image sampler then serves
/// for the two.
constexpr bool can_be_combined(std::uint32_t first, std::uint32_t second) {
    constexpr std::uint32_t sampled_image = 2;
    return first <= sampled_image && second <= sampled_image;
}

}  // namespace kiln
