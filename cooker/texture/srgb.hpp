// Between sRGB codes and linear light.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "cooker/texture/pixels.hpp"

namespace kiln::cooker {

/// Both are on a scale of 0 to 1.
float srgb_to_linear(float encoded);

class SrgbTables {
public:
    static const SrgbTables& get();

    [[nodiscard]] float to_linear(std::uint8_t code) const { return linear_[code]; }

    /// The nearest code. The float's highest bits find it, or the one below it.
    [[nodiscard]] std::uint8_t to_code(float linear) const {
        const float value = std::min(std::max(darkest, linear), 1.0F);
        const std::uint8_t code = lowest_codes_[(std::bit_cast<std::uint32_t>(value) - first_bits) >> bucket_shift];
        return static_cast<std::uint8_t>(code + (value >= upper_limits_[code] ? 1 : 0));
    }

private:
    static constexpr float darkest = 0x1p-13F;  ///< Still code 0.
    static constexpr auto first_bits = std::bit_cast<std::uint32_t>(darkest);
    static constexpr int bucket_shift = 16;  ///< Leaves buckets that are narrower than any code.

    SrgbTables();

    std::array<float, 256> linear_{};
    std::array<float, 256> upper_limits_{};
    std::array<std::uint8_t, ((std::bit_cast<std::uint32_t>(1.0F) - first_bits) >> bucket_shift) + 1> lowest_codes_{};
};

/// Cuts high-range values off at one. Only colour becomes sRGB.
Pixels<Rgba8> as_bytes(const Pixels<glm::vec4>& pixels, bool is_color);

}  // namespace kiln::cooker
