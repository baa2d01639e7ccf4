#include "cooker/texture/environment/panorama.hpp"

#include <numbers>

#include "cooker/base/portable_math.hpp"
#include "cooker/base/threads/parallel.hpp"
#include "cooker/texture/compose.hpp"
#include "cooker/texture/environment/directions.hpp"
#include "cooker/texture/preprocess.hpp"
#include "cooker/texture/srgb.hpp"

namespace kiln::cooker {
namespace {

Panorama in_linear_light(AnyPixels pixels) {
    if (auto* const floats = std::get_if<Panorama>(&pixels)) return std::move(*floats);
    const SrgbTables& srgb = SrgbTables::get();
    return each_texel(std::get<Pixels<Rgba8>>(pixels), [&](Rgba8 texel) {
        return glm::vec4(srgb.to_linear(texel.r), srgb.to_linear(texel.g), srgb.to_linear(texel.b), 1);
    });
}

/// From 0 to 1, across and down.
glm::vec2 place_in_panorama(glm::dvec3 to) {
    const double from_top = portable::atan2(std::sqrt(to.x * to.x + to.z * to.z), to.y);
    return {portable::atan2(to.z, to.x) / (2 * std::numbers::pi) + 0.5, from_top / std::numbers::pi};
}

/// Those of one place on each face. The angles are slow to work out, but the four sides differ only by quarter turns,
/// and the bottom mirrors the top.
std::array<glm::vec2, face_count> places_in_panorama(glm::vec2 on_face) {
    const glm::vec2 side = place_in_panorama(direction_on_face(0, on_face));
    const glm::vec2 top = place_in_panorama(direction_on_face(2, on_face));
    const auto turned = [&](float turns) { return glm::vec2(side.x + turns, side.y); };
    return {side, turned(0.5F), top, 1.0F - top, turned(0.25F), turned(0.75F)};
}

/// It wraps around, and ends at the poles. `place.x` is not negative.
glm::vec4 sample_bilinear(const Panorama& panorama, glm::vec2 place) {
    const glm::vec2 size(panorama.width, panorama.height);
    const glm::vec2 texel(place.x * size.x + size.x - 0.5F, std::clamp(place.y * size.y - 0.5F, 0.0F, size.y - 1));
    const glm::uvec2 first(texel);
    const glm::vec2 share = texel - glm::vec2(first);
    const std::uint32_t left = first.x % panorama.width;
    const std::uint32_t right = left + 1 == panorama.width ? 0 : left + 1;
    const auto along = [&](std::uint32_t row) {
        return glm::mix(panorama.at(left, row), panorama.at(right, row), share.x);
    };
    return glm::mix(along(first.y), along(std::min(first.y + 1, panorama.height - 1)), share.y);
}

}  // namespace

Panorama read_panorama(const Image& image) {
    Panorama panorama = in_linear_light(read_pixels(image, TextureRole::color));
    if (panorama.width / 2 != panorama.height && (panorama.width + 1) / 2 != panorama.height)
        fail(image.where, "image '{}' is {} by {}, but an equirectangular panorama is twice as wide as it is high",
             image.name, panorama.width, panorama.height);
    preprocess(panorama, {.keeps_alpha = false});
    for (glm::vec4& texel : panorama.texels) texel = glm::max(glm::vec4(0), texel);
    return panorama;
}

Layers<glm::vec4> resample_to_cube(const Panorama& panorama, std::uint32_t side) {
    // Enough for the samples to lie about as close as the panorama's texels.
    const std::uint32_t samples = (panorama.width + 4 * side - 1) / (4 * side);
    const float step = 2 / static_cast<float>(side * samples);
    const auto count = static_cast<float>(samples * samples);
    Layers<glm::vec4> faces(face_count, {Panorama(side, side, glm::vec4(0))});
    parallel_for(side, [&](std::size_t y) {
        for (std::size_t row = y * samples; row < (y + 1) * samples; ++row) {
            for (std::uint32_t column = 0; column < side * samples; ++column) {
                const auto places = places_in_panorama((glm::vec2(column, row) + 0.5F) * step - 1.0F);
                for (std::uint32_t face = 0; face < face_count; ++face)
                    faces[face][0].at(column / samples, y) += sample_bilinear(panorama, places[face]) / count;
            }
        }
        for (MipChain<glm::vec4>& face : faces) {
            for (std::uint32_t x = 0; x < side; ++x) face[0].at(x, y).a = 1;
        }
    });
    return faces;
}

}  // namespace kiln::cooker
