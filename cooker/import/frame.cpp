#include "cooker/import/frame.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace kiln::cooker {
namespace {

/// The nearest values that floats hold. GCC 12's vectoriser drops a conversion to float and back, so this scales.
glm::dvec3 rounded_to_floats(glm::dvec3 values) {
    constexpr int digits = std::numeric_limits<float>::digits;
    for (int axis = 0; axis < 3; ++axis) {
        int exponent = 0;
        const double fraction = std::frexp(values[axis], &exponent);
        values[axis] = std::ldexp(std::nearbyint(std::ldexp(fraction, digits)), exponent - digits);
    }
    return values;
}

}  // namespace

bool fits_floats(glm::dvec3 position) {
    return glm::all(glm::lessThan(glm::abs(position), glm::dvec3(1e37)));
}

glm::dvec3 choose_origin(std::span<const glm::dvec3> positions, const Location& where, Warnings& warnings) {
    glm::dvec3 low(std::numeric_limits<double>::max());
    glm::dvec3 high = -low;
    for (const glm::dvec3& position : positions) {
        if (!fits_floats(position)) continue;
        low = glm::min(low, position);
        high = glm::max(high, position);
    }
    const glm::dvec3 size = high - low;
    const double extent = std::max({size.x, size.y, size.z});
    const double tolerance = extent / 65536;
    const auto loses_precision = [&](const glm::dvec3& position) {
        // Rounding moves a value by at most this share of it, which settles most cases.
        constexpr double share = std::numeric_limits<float>::epsilon();
        const auto is_beyond = [&](glm::dvec3 error) {
            return glm::any(glm::greaterThan(glm::abs(error), glm::dvec3(tolerance)));
        };
        return fits_floats(position) && is_beyond(position * share) &&
               is_beyond(rounded_to_floats(position) - position);
    };
    if (!(extent > 0) || std::ranges::none_of(positions, loses_precision)) return glm::dvec3(0);
    const glm::dvec3 origin = rounded_to_floats((low + high) / 2.0);
    warnings.add(where,
                 "the model is too far from the origin for floats; its vertices are measured "
                 "from ({}, {}, {}), which is now its nodes' translation",
                 origin.x, origin.y, origin.z);
    return origin;
}

Frame fbx_frame(const std::function<double(const std::string&, double)>& setting) {
    glm::mat3 turn(0);
    int row = 0;
    for (const std::string name : {"CoordAxis", "UpAxis", "FrontAxis"}) {
        const double axis = setting(name, row);
        if (axis >= 0 && axis <= 2) turn[static_cast<int>(axis)][row] = setting(name + "Sign", 1) < 0 ? -1 : 1;
        ++row;
    }
    const double centimetres = setting("UnitScaleFactor", 1);
    return {static_cast<float>(centimetres > 1e-7 && centimetres < 1e11 ? centimetres / 100 : 0.01),
            glm::determinant(turn) == 0 ? glm::mat3(1) : turn};
}

}  // namespace kiln::cooker
