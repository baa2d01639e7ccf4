#include "examples/viewer/views/texture_view.hpp"

#include <glm/gtc/color_space.hpp>

#include "cooker/texture/blocks/decode.hpp"
#include "examples/viewer/scene/choices.hpp"
#include "examples/viewer/views/decoded_textures.hpp"
#include "examples/vulkan/image.hpp"
#include "viewer_assets.hpp"

namespace viewer {
namespace {

using namespace kiln::cooker;

Pixels<Rgba8> chosen_surface(const kiln::Pack& pack, const kiln::TextureRecord& texture, const Choices& choices) {
    const Bytes data = decodable_bytes(pack, texture);
    const std::uint32_t layer =
        texture.cube != 0 ? 6 * choices.layer + choose("face", face_names, choices.face) : choices.layer;
    const Surface surface = surface_of(texture, data, choices.level, layer);
    if (!is_high_range(texture.format)) return sample_bytes(texture, surface);
    return each_texel(sample_floats(texture, surface), [&](const glm::vec4& texel) {
        return to_rgba8(texture.role == kiln::TextureRole::color ? glm::convertLinearToSRGB(texel) : texel);
    });
}

/// A texture of one channel is grey.
void pick_channel(Pixels<Rgba8>& pixels, kiln::TextureRole role, std::string_view channel) {
    if (channel == "all" && (role == kiln::TextureRole::mask || role == kiln::TextureRole::height)) channel = "r";
    const std::size_t single = channel.size() == 1 ? std::string_view("rgba").find(channel) : 0;
    const std::size_t square = std::max(std::max(pixels.width, pixels.height) / 32, 1U);
    for (std::size_t y = 0; y < pixels.height; ++y) {
        for (std::size_t x = 0; x < pixels.width; ++x) {
            Rgba8& texel = pixels.at(x, y);
            const int behind = (x / square + y / square) % 2 == 0 ? 100 : 150;
            if (channel.size() == 1) texel = Rgba8(texel[static_cast<int>(single)]);
            if (channel == "all") texel = (glm::ivec4(texel) * int{texel.a} + behind * (255 - texel.a)) / 255;
        }
    }
}

}  // namespace

TextureView::TextureView(const Graphics& graphics, const kiln::Pack& pack, const Choices& choices)
    : pipeline_(graphics, viewer_assets::programs::picture, {}) {
    const kiln::Table<kiln::TextureRecord>& all = pack.tables().textures;
    const kiln::TextureRecord& texture = all[choose("texture", names_of(pack, all), choices.texture)];
    Pixels<Rgba8> pixels = chosen_surface(pack, texture, choices);
    pick_channel(pixels, texture.role, channel_names[choose("channel", channel_names, choices.channel)]);
    size_ = {pixels.width, pixels.height};
    const std::array levels = {to_bytes(pixels.texels)};
    VkImageView view =
        example::upload_texture(graphics.gpu, VK_FORMAT_R8G8B8A8_SRGB, {pixels.width, pixels.height}, levels, cleanup_);
    kiln::MapRecord sharp = example::clamped;
    sharp.mag_filter = kiln::Filter::nearest;
    pipeline_.set_descriptors({example::Descriptor::texture(view, make_sampler(graphics.gpu, sharp, cleanup_))});
}

void TextureView::update(const Settings& settings, const VkRect2D& area) {
    constexpr float max_viewport = 4096;  // The least that a device may allow.
    const glm::vec2 room(area.extent.width, area.extent.height);
    const float fitting = std::min(room.x / size_.x, room.y / size_.y);
    const glm::vec2 size =
        size_ * std::min(fitting * settings.orbit.zoom, std::max(fitting, max_viewport / std::max(size_.x, size_.y)));
    const glm::vec2 corner = glm::vec2(area.offset.x, area.offset.y) + (room - size) / 2.0F;
    viewport_ = {corner.x, corner.y, size.x, size.y, 0, 1};
}

void TextureView::draw(VkCommandBuffer commands) {
    vkCmdSetViewport(commands, 0, 1, &viewport_);
    pipeline_.bind(commands);
    vkCmdDraw(commands, 3, 1, 0, 0);
}

}  // namespace viewer
