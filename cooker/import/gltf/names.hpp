// glTF's spelling of kiln's enumerations, in enumerator order. The reader and the exporter share them.
#pragma once

#include "cooker/base/strings.hpp"

namespace kiln::cooker::gltf {

inline constexpr Names<10> semantic_names = {"POSITION", "NORMAL",   "TEXCOORD_0", "TANGENT",  "TEXCOORD_1",
                                             "COLOR_0",  "JOINTS_0", "WEIGHTS_0",  "JOINTS_1", "WEIGHTS_1"};
inline constexpr Names<3> alpha_mode_names = {"OPAQUE", "MASK", "BLEND"};
inline constexpr Names<5> map_names = {"baseColorTexture", "metallicRoughnessTexture", "normalTexture",
                                       "occlusionTexture", "emissiveTexture"};
inline constexpr Names<2> projection_names = {"perspective", "orthographic"};
inline constexpr Names<3> light_names = {"directional", "point", "spot"};
inline constexpr Names<4> property_names = {"translation", "rotation", "scale", "weights"};
inline constexpr Names<3> interpolation_names = {"STEP", "LINEAR", "CUBICSPLINE"};
inline constexpr std::array<std::uint32_t, 3> wrap_codes = {10497, 33648, 33071};

inline constexpr Names<7> type_names = {"SCALAR", "VEC2", "VEC3", "VEC4", "MAT2", "MAT3", "MAT4"};

enum class Component : std::uint32_t { i8 = 5120, u8 = 5121, i16 = 5122, u16 = 5123, u32 = 5125, f32 = 5126 };

inline constexpr std::uint32_t glb_json_chunk = 0x4E4F534A;
inline constexpr std::uint32_t glb_binary_chunk = 0x004E4942;

}  // namespace kiln::cooker::gltf
