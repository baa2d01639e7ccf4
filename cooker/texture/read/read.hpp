// Reading image files. Errors are given at the image's place, and name it.
#pragma once

#include <variant>

#include "cooker/texture/texture.hpp"

namespace kiln::cooker {

inline constexpr std::uint32_t max_image_size = 16384;

/// A file in a GPU format, with its levels and layers.
struct ContainerTexture {
    Texture texture;
    bool is_upside_down = false;
    bool is_mirrored = false;
    bool is_transcoded = false;  ///< The file had Basis Universal, and so no format to keep.
};

/// Floats are high-range values in linear light, or heights from 0 to 1 that eight bits could not hold.
using ImageContents = std::variant<Pixels<Rgba8>, Pixels<glm::vec4>, ContainerTexture>;

/// By its extension.
bool is_image_file(const fs::path& path);

inline bool is_cube_file(const fs::path& path) {
    return extension_of(path) == ".cube";
}

/// A format that a release adds gets the next rank, and takes no identifier from a file of a lower one.
int image_file_rank(const fs::path& path);
inline constexpr int max_image_file_rank = 3;

/// In a folder, such a file does not fail the cook.
inline bool is_secondary_image_file(const fs::path& path) {
    return image_file_rank(path) != 0;
}

/// By its first bytes. It may still be damaged.
bool has_known_format(ByteSpan file);

/// The file's first bytes tell its format. The image must have bytes.
ImageContents read_image(const Image& image, TextureRole role);

}  // namespace kiln::cooker
