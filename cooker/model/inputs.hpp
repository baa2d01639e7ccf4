// How glTF spells each input of a material extension, and what its map holds.
#pragma once

#include <limits>
#include <string_view>

#include <kiln/format/scene.hpp>

namespace kiln::cooker {

struct InputKind {
    enum class Map : std::uint8_t { none, red, green_or_all, alpha, color, normal };

    std::string_view extension;               ///< After `KHR_materials_`.
    std::array<std::string_view, 2> factors;  ///< The members that hold them. A colour is one.
    Float3 defaults{};
    std::string_view texture;
    Map map = Map::none;

    [[nodiscard]] bool is_color() const { return factors[0].find("Color") != std::string_view::npos; }
};

/// By `MaterialInput`.
inline constexpr auto input_kinds = std::to_array<InputKind>({
    {"transmission", {"transmissionFactor"}, {}, "transmissionTexture", InputKind::Map::red},
    {"clearcoat", {"clearcoatFactor"}, {}, "clearcoatTexture", InputKind::Map::red},
    {"clearcoat", {"clearcoatRoughnessFactor"}, {}, "clearcoatRoughnessTexture", InputKind::Map::green_or_all},
    {"clearcoat", {}, {1}, "clearcoatNormalTexture", InputKind::Map::normal},
    {"sheen", {"sheenColorFactor"}, {}, "sheenColorTexture", InputKind::Map::color},
    {"sheen", {"sheenRoughnessFactor"}, {}, "sheenRoughnessTexture", InputKind::Map::alpha},
    {"specular", {"specularFactor"}, {1}, "specularTexture", InputKind::Map::alpha},
    {"specular", {"specularColorFactor"}, {1, 1, 1}, "specularColorTexture", InputKind::Map::color},
    {"volume", {"thicknessFactor"}, {}, "thicknessTexture", InputKind::Map::green_or_all},
    {"volume", {"attenuationColor"}, {1, 1, 1}},
    {"volume", {"attenuationDistance"}, {std::numeric_limits<float>::infinity()}},
    {"iridescence", {"iridescenceFactor"}, {}, "iridescenceTexture", InputKind::Map::red},
    {"iridescence", {"iridescenceIor"}, {1.3F}},
    {"iridescence",
     {"iridescenceThicknessMinimum", "iridescenceThicknessMaximum"},
     {100, 400},
     "iridescenceThicknessTexture",
     InputKind::Map::green_or_all},
    {"anisotropy", {"anisotropyStrength", "anisotropyRotation"}, {}, "anisotropyTexture", InputKind::Map::green_or_all},
    {"ior", {"ior"}, {1.5F}},
    {"dispersion", {"dispersion"}},
    {"diffuse_transmission", {"diffuseTransmissionFactor"}, {}, "diffuseTransmissionTexture", InputKind::Map::alpha},
    {"diffuse_transmission",
     {"diffuseTransmissionColorFactor"},
     {1, 1, 1},
     "diffuseTransmissionColorTexture",
     InputKind::Map::color},
});

}  // namespace kiln::cooker
