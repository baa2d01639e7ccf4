#pragma once

#include <map>

#include "examples/vulkan/gpu.hpp"

namespace viewer {

/// All levels of a texture as they are stored. Throws for a format that kiln cannot decode.
std::vector<std::byte> decodable_bytes(const kiln::Pack& pack, const kiln::TextureRecord& texture);

/// Stands in for the textures whose format the device lacks, such as ASTC on a desktop: they are decoded on the CPU
/// and uploaded as plain texels. A game would rather cook a pack for each kind of device.
class DecodedTextures {
public:
    DecodedTextures(const example::Gpu& gpu, const kiln::Pack& pack) : gpu_(gpu), pack_(pack) {}

    /// Of the first layer. It submits commands the first time. Throws for a format that kiln cannot decode either.
    VkImageView view(std::uint32_t texture);

private:
    const example::Gpu& gpu_;
    const kiln::Pack& pack_;
    std::map<std::uint32_t, VkImageView> views_;
    example::Cleanup cleanup_;
};

}  // namespace viewer
