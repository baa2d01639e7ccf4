#pragma once

#include <optional>

#include "cooker/model/model.hpp"
#include "cooker/texture/options.hpp"
#include "cooker/texture/pixels.hpp"

namespace kiln::cooker {

/// A mip chain in a GPU format, laid out as in a pack.
struct Texture {
    TextureRecord shape;  ///< All but the name and the blob.
    Bytes data;
};

/// By its extension.
bool is_image_file(const fs::path& path);

/// Decodes, filters and compresses an image. KTX2 and DDS pass through, and a missing image becomes a placeholder.
Texture cook_texture(const Image& image, const TextureOptions& options);

/// Both are empty if the file is of another kind, and throw if it is theirs but cannot be used.
std::optional<Texture> read_ktx2(ByteSpan file, const Image& image);
std::optional<Texture> read_dds(ByteSpan file, const Image& image, TextureRole role);

Bytes write_ktx2(const TextureRecord& shape, ByteSpan data);

/// Whole blocks of BC1, BC3, BC4 or BC5, on all threads.
void compress_blocks(const Pixels<Rgba8>& pixels, std::uint32_t format, std::byte* out);

/// The first layer of a level, for export. Normal maps get their Z back.
/// Empty for a format that kiln passes through but cannot decode.
std::optional<Pixels<Rgba8>> decode_level(const TextureRecord& shape, ByteSpan data, std::uint32_t level = 0);

}  // namespace kiln::cooker
