// How an image is to be cooked.
#pragma once

#include <kiln/format/scene.hpp>

#include "cooker/base/strings.hpp"
#include "cooker/texture/rdo_target.hpp"
#include "formats/limits.hpp"

namespace kiln::cooker {

enum class TextureMode : std::uint32_t { bc, bc7, astc, rgba8, none };
inline constexpr Names<5> texture_mode_names = {"bc", "bc7", "astc", "rgba8", "none"};
inline constexpr Names<6> texture_role_names = {"color", "normal", "mask", "data", "height", "lut"};

/// A place in `astc_blocks`, and in these names.
enum class AstcBlock : std::uint32_t { six_by_six = 4 };
inline constexpr Names<14> astc_block_names = {"4x4", "5x4",  "5x5",  "6x5",  "6x6",   "8x5",   "8x6",
                                               "8x8", "10x5", "10x6", "10x8", "10x10", "12x10", "12x12"};

/// By role. Larger mip levels are left out.
using SizeCaps = std::array<std::uint32_t, texture_role_names.size()>;

constexpr SizeCaps size_caps_of(std::uint32_t size) {
    SizeCaps caps{};
    caps.fill(size);
    return caps;
}

/// What applies alike to all images of a model.
struct TextureStorage {
    TextureMode mode = TextureMode::bc;
    SizeCaps max_sizes = size_caps_of(max_texture_size);
    std::optional<std::uint32_t> max_levels{};  ///< From the finest that the size cap leaves.
    AstcBlock astc_block = AstcBlock::six_by_six;
    float rdo = 0;
    bool flips_green = false;  ///< Of normal maps.
    bool bleeds = false;       ///< Fully transparent texels take the colour of the nearest visible one.
    bool wraps_mips = false;   ///< The mip filter is a tent, which reaches across each edge to the opposite one.
    bool has_unweighted_mips = false;  ///< Alpha has no say in the colour of mip levels.
};

struct TextureOptions {
    TextureStorage storage;
    TextureRole role = TextureRole::color;
    bool keeps_alpha = true;
    float alpha_cutoff = 0;        ///< If set, each mip level keeps the share of texels that pass this alpha test.
    bool is_linear_color = false;  ///< It has the role `data` only so as not to be taken for sRGB.
    bool is_volume = false;
    std::string
        channels{};  ///< Those of the source to keep, as `r`, `g`, `b`, `a`, `0` and `1`. Empty: all as they are.
    RdoTarget rdo_target = RdoTarget::zstd;

    [[nodiscard]] std::uint32_t max_size() const { return storage.max_sizes[static_cast<std::size_t>(role)]; }
    [[nodiscard]] std::uint32_t max_levels() const { return storage.max_levels.value_or(UINT32_MAX); }
    [[nodiscard]] bool flips_green() const { return storage.flips_green && role == TextureRole::normal; }
    [[nodiscard]] bool bleeds() const {
        return storage.bleeds && keeps_alpha && (role == TextureRole::color || is_linear_color);
    }
};

struct EnvironmentOptions {
    std::uint32_t size = 256;  ///< Of the specular cube.
};

}  // namespace kiln::cooker
