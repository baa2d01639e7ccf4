// How a model is to be cooked.
#pragma once

#include "cooker/base/strings.hpp"
#include "cooker/layout/layout.hpp"
#include "cooker/texture/options.hpp"

namespace kiln::cooker {

enum class Importer : std::uint8_t { direct, assimp };
inline constexpr Names<2> importer_names = {"direct", "assimp"};

enum class Axis : std::uint8_t { x, y, z };
inline constexpr Names<3> axis_names = {"x", "y", "z"};

inline constexpr std::uint32_t max_lods = 16;
inline constexpr double min_scale = 1e-9;
inline constexpr std::uint32_t min_bits = 8;
inline constexpr std::uint32_t max_bits = 16;
inline constexpr std::uint32_t max_position_bits = 24;

struct ModelOptions {
    Layout layout = parse_layout("standard", {});
    Importer importer = Importer::direct;
    float scale = 1;
    Axis up = Axis::y;
    bool flip_winding = false;
    bool flip_uv = false;
    bool bake = false;
    float crease_angle = 60;  ///< In degrees.
    Precision precision;
    bool overdraw = false;
    std::uint32_t lods = 0;
    bool meshlets = false;
    TextureStorage textures;
};

}  // namespace kiln::cooker
