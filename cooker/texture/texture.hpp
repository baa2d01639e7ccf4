#pragma once

#include <functional>

#include "cooker/model/image.hpp"
#include "cooker/texture/options.hpp"
#include "cooker/texture/pixels.hpp"

namespace kiln::cooker {

/// A mip chain in a GPU format, laid out as in a pack.
struct Texture {
    TextureRecord shape;  ///< All but the name and the blob.
    Bytes data;
    bool is_rdo_encoded = false;  ///< The encoder chose blocks that repeat parts of others, for zstd to find.
    std::string format_note;      ///< Why the format is not the usual one, if it is not.
    bool is_clamped = false;      ///< Some values were beyond the range of half floats.
};

/// Its extent, levels and layers.
template <class Texel>
TextureRecord shape_of(const Layers<Texel>& layers, bool is_volume) {
    return {.width = layers[0][0].width,
            .height = layers[0][0].height,
            .level_count = count_of(layers[0]),
            .layer_count = is_volume ? 1 : count_of(layers),
            .depth = is_volume ? count_of(layers) : 0};
}

/// Called from any thread with the share of the encoding that is done. May be empty.
using EncodingProgress = std::function<void(double)>;

/// Reads, filters and encodes an image. A missing one becomes a placeholder.
Texture cook_texture(const Image& image, TextureOptions options, const EncodingProgress& progress = {});

}  // namespace kiln::cooker
