// Images before they are decoded.
#pragma once

#include <optional>
#include <string>

#include <kiln/format/geometry.hpp>

#include "cooker/base/bytes.hpp"
#include "cooker/base/diagnostics.hpp"

namespace kiln::cooker {

/// How an image comes about, and what its parts are.
enum class Composition : std::uint8_t {
    file,                  ///< No parts.
    color_with_alpha,      ///< Colour, opacity.
    metallic_roughness,    ///< Metalness, roughness.
    specular_to_color,     ///< Diffuse, specular with glossiness. Gives the base colour of the same look.
    specular_to_metallic,  ///< The same. Gives metalness and roughness.
    cube,                  ///< +X, -X, +Y, -Y, +Z, -Z.
    array,                 ///< Its layers.
};

/// Where an image has a single value.
enum class SourceChannel : std::uint8_t { red, green, blue, alpha, grey, alpha_or_grey };

struct SpecularFactors {
    Float4 diffuse{1, 1, 1, 1};
    Float3 specular{1, 1, 1};
    float glossiness = 1;

    bool operator==(const SpecularFactors&) const = default;
};

struct ImagePart;

struct Image {
    std::string name;
    Location where;
    std::optional<SharedBytes>
        bytes;  ///< The file. Empty: it is missing, which has been reported, or has a composition.
    Composition composition = Composition::file;
    std::vector<ImagePart> parts;
    SpecularFactors factors;

    /// Of its file, or those of its parts.
    [[nodiscard]] std::uint64_t source_size() const;

    /// Of all that decides its texels.
    [[nodiscard]] Hash contents() const;
};

struct ImagePart {
    Image image;  ///< One without a name is white.
    SourceChannel pick = SourceChannel::grey;
    bool is_inverted = false;  ///< Unless `alpha_or_grey` finds alpha.
    float strength = 1;        ///< Multiplies the value before it is inverted.
};

}  // namespace kiln::cooker
