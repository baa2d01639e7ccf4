// The option `channels`.
#pragma once

#include "cooker/texture/blocks/decode.hpp"
#include "cooker/texture/ktx2.hpp"
#include "cooker/texture/texture.hpp"

namespace kiln::cooker {

/// Throws if the role cannot have that many.
inline void check_channels(const Image& image, const TextureOptions& options) {
    const std::size_t count = options.channels.size();
    const bool has_one = options.role == TextureRole::mask || options.role == TextureRole::height;
    if ((has_one && count > 1) || (options.role == TextureRole::normal && count == 1))
        fail(image.where, "image '{}' has the channels '{}', but the role '{}' needs {}", image.name, options.channels,
             name_in(texture_role_names, options.role), has_one ? "one" : "two or three");
}

/// Colours that `letters` does not reach become zero, and alpha one, as Vulkan fills them in.
template <class Texel>
void pick_channels(Layers<Texel>& layers, std::string_view letters) {
    if (letters.empty()) return;
    Swizzle swizzle = {ChannelSource::zero, ChannelSource::zero, ChannelSource::zero, ChannelSource::one};
    std::ranges::transform(letters, swizzle.begin(),
                           [](char letter) { return static_cast<ChannelSource>(ktx2::swizzle_letters.find(letter)); });
    for (MipChain<Texel>& levels : layers) {
        for (Pixels<Texel>& level : levels) apply_swizzle(level, swizzle, std::same_as<Texel, Rgba8> ? 255 : 1);
    }
}

}  // namespace kiln::cooker
