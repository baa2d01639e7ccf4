#include "examples/viewer/views/decoded_textures.hpp"

#include <fmt/format.h>

#include "cooker/texture/blocks/decode.hpp"
#include "examples/vulkan/image.hpp"
#include "formats/texel_formats.hpp"

namespace viewer {
namespace {

using namespace kiln::cooker;

VkFormat plain_format_for(std::uint32_t format) {
    if (is_high_range(format)) return VK_FORMAT_R16G16B16A16_SFLOAT;
    if (kiln::is_signed_normal_format(format)) return VK_FORMAT_R8G8B8A8_SNORM;
    return kiln::is_srgb_format(format) ? VK_FORMAT_R8G8B8A8_SRGB : VK_FORMAT_R8G8B8A8_UNORM;
}

Bytes decode_level(const kiln::TextureRecord& texture, ByteSpan data, std::uint32_t level) {
    const Surface surface = surface_of(texture, data, level);
    if (kiln::is_signed_normal_format(texture.format))
        return to_bytes(
            each_texel(sample_bytes(texture, surface), [](Rgba8 texel) { return texel - Rgba8(128); }).texels);
    if (!is_high_range(texture.format)) return to_bytes(sample_bytes(texture, surface).texels);
    std::vector<Rgba16f> halves;
    for (const glm::vec4& texel : sample_floats(texture, surface).texels) halves.push_back(to_halves(texel));
    return to_bytes(halves);
}

}  // namespace

Bytes decodable_bytes(const kiln::Pack& pack, const kiln::TextureRecord& texture) {
    if (!can_decode(texture.format))
        throw std::runtime_error(
            fmt::format("{:?} is ETC2 or HDR ASTC, which the viewer cannot decode", pack.text(texture.name)));
    Bytes data(pack.tables().blobs[texture.blob].size);
    example::check(pack.decode_blob(texture.blob, data));
    return data;
}

VkImageView DecodedTextures::view(std::uint32_t texture) {
    if (const auto known = views_.find(texture); known != views_.end()) return known->second;
    const kiln::TextureRecord& record = pack_.tables().textures[texture];
    const Bytes data = decodable_bytes(pack_, record);
    std::vector<Bytes> levels;
    for (std::uint32_t level = 0; level < record.level_count; ++level)
        levels.push_back(decode_level(record, data, level));
    return views_[texture] = example::upload_texture(gpu_, plain_format_for(record.format),
                                                     {record.width, record.height}, levels, cleanup_);
}

}  // namespace viewer
