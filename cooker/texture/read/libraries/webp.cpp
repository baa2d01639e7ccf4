#include <webp/decode.h>

#include "cooker/texture/read/libraries/libraries.hpp"

namespace kiln::cooker {

Pixels<Rgba8> read_webp(const ImageFile& file) {
    const std::string_view text = as_text(file.bytes);
    file.require(as_text(file.part(8, 4)) == "WEBP", "is a RIFF file, but not WebP");
    file.require(8 + unsigned_from(text.substr(4, 4), false) <= text.size(), "is cut short");
    WebPBitstreamFeatures features{};
    file.require(WebPGetFeatures(as_uchars(file.bytes), text.size(), &features) == VP8_STATUS_OK, "is damaged");
    file.require(features.has_animation == 0, "is an animation; save one frame of it");
    // A lossless image of one colour takes the same few bytes at any size.
    file.check_size(features.width, features.height, any_texels_per_byte);

    Pixels<Rgba8> pixels(features.width, features.height);
    file.require(WebPDecodeRGBAInto(as_uchars(file.bytes), text.size(), &pixels.texels[0].r,
                                    pixels.texels.size() * sizeof(Rgba8), features.width * 4) != nullptr,
                 "is damaged");
    return pixels;
}

}  // namespace kiln::cooker
