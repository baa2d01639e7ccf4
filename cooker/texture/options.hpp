// How an image is to be cooked.
#pragma once

#include <kiln/format/scene.hpp>

#include "cooker/base/strings.hpp"
#include "formats/limits.hpp"

namespace kiln::cooker {

enum class TextureMode : std::uint32_t { bc, rgba8, none };
inline constexpr Names<3> texture_mode_names = {"bc", "rgba8", "none"};
inline constexpr Names<4> texture_role_names = {"color", "normal", "mask", "data"};

struct TextureStorage {
    TextureMode mode = TextureMode::bc;
    std::uint32_t max_size = max_texture_size;  ///< Larger mip levels are left out.
};

struct TextureOptions {
    TextureStorage storage;
    TextureRole role = TextureRole::color;
    bool keeps_alpha = true;
    float alpha_cutoff = 0;  ///< If set, each mip level keeps the share of texels that pass this alpha test.
};

}  // namespace kiln::cooker
