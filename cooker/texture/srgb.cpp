#include "cooker/texture/srgb.hpp"

#include "cooker/base/portable_math.hpp"

namespace kiln::cooker {

float srgb_to_linear(float encoded) {
    return encoded <= 0.04045F ? encoded / 12.92F
                               : static_cast<float>(portable::pow((encoded + 0.055F) / 1.055F, 2.4F));
}

const SrgbTables& SrgbTables::get() {
    static const SrgbTables tables;
    return tables;
}

SrgbTables::SrgbTables() {
    for (std::size_t code = 0; code < linear_.size(); ++code) {
        linear_[code] = srgb_to_linear(static_cast<float>(code) / 255);
        upper_limits_[code] = srgb_to_linear((static_cast<float>(code) + 0.5F) / 255);
    }
    for (std::uint32_t bucket = 0; bucket < lowest_codes_.size(); ++bucket) {
        const auto lowest = std::bit_cast<float>(first_bits + (bucket << bucket_shift));
        lowest_codes_[bucket] =
            static_cast<std::uint8_t>(std::ranges::upper_bound(upper_limits_, lowest) - upper_limits_.begin());
    }
}

Pixels<Rgba8> as_bytes(const Pixels<glm::vec4>& pixels, bool is_color) {
    const SrgbTables& srgb = SrgbTables::get();
    return each_texel(pixels, [&](glm::vec4 value) {
        const Rgba8 linear = to_rgba8(glm::mix(value, glm::vec4(0), glm::isnan(value)));
        return is_color ? Rgba8(srgb.to_code(value.r), srgb.to_code(value.g), srgb.to_code(value.b), linear.a) : linear;
    });
}

}  // namespace kiln::cooker
