// Each function brings its argument near to zero by an identity, and there sums a Taylor series.
#include "cooker/base/portable_math.hpp"

#include <array>
#include <cmath>
#include <limits>
#include <numbers>

namespace kiln::cooker::portable {
namespace {

using std::numbers::ln2;
using std::numbers::pi;

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// The sum of `power^n / Divisor(n)`, for the first `Count` of n.
template <int Count, auto Divisor>
double series(double power) {
    static constexpr auto factors = [] {
        std::array<double, Count> all{};
        for (int n = 0; n < Count; ++n) all[n] = 1 / Divisor(n);
        return all;
    }();
    double sum = 0;
    for (int n = Count - 1; n >= 0; --n) sum = sum * power + factors[n];
    return sum;
}

constexpr double factorial(int n) {
    return n == 0 ? 1 : n * factorial(n - 1);
}

constexpr double odd(int n) {
    return 2 * n + 1;
}

constexpr double even_factorial(int n) {
    return factorial(2 * n);
}

constexpr double odd_factorial(int n) {
    return factorial(2 * n + 1);
}

double sine_after_quarter_turns(double angle, int more_quarters) {
    // The first part has so few bits that its multiples are exact.
    constexpr double quarter_start = 0x1.921fb544p0;
    constexpr double quarter_rest = 0x1.0b4611a626331p-34;
    constexpr double largest_exact_angle = 1e6;
    if (!std::isfinite(angle)) return not_a_number;
    if (std::abs(angle) > largest_exact_angle) angle = std::fmod(angle, 2 * pi);

    const double quarters = std::floor(angle / (pi / 2) + 0.5);
    const double rest = angle - quarters * quarter_start - quarters * quarter_rest;
    const int quadrant = (static_cast<int>(quarters) + more_quarters) & 3;
    const double value =
        quadrant % 2 == 0 ? rest * series<9, odd_factorial>(-rest * rest) : series<9, even_factorial>(-rest * rest);
    return quadrant < 2 ? value : -value;
}

/// The angle is that of the nearest eighth, and a small turn from there.
double atan_up_to_one(double tangent) {
    static constexpr std::array angles_of_eighths = {0.0,
                                                     0.12435499454676144,
                                                     0.24497866312686414,
                                                     0.35877067027057225,
                                                     0.4636476090008061,
                                                     0.5585993153435624,
                                                     0.6435011087932844,
                                                     0.7188299996216245,
                                                     0.7853981633974483};
    const auto eighths = static_cast<int>(tangent * 8 + 0.5);
    const double nearest = eighths / 8.0;
    const double rest = (tangent - nearest) / (1 + tangent * nearest);
    return angles_of_eighths[eighths] + rest * series<7, odd>(-rest * rest);
}

}  // namespace

double sin(double angle) {
    return sine_after_quarter_turns(angle, 0);
}

double cos(double angle) {
    return sine_after_quarter_turns(angle, 1);
}

double tan(double angle) {
    return sin(angle) / cos(angle);
}

double atan(double tangent) {
    return atan2(tangent, 1);
}

double atan2(double y, double x) {
    const double rise = std::abs(y);
    const double run = std::abs(x);
    const bool is_steep = rise > run;
    const double ratio = is_steep ? run / rise : run == 0 ? rise : rise / run;
    if (std::isnan(ratio)) return not_a_number;
    const double acute = is_steep ? pi / 2 - atan_up_to_one(ratio) : atan_up_to_one(ratio);
    return std::copysign(std::signbit(x) ? pi - acute : acute, y);
}

double asin(double sine) {
    return atan2(sine, std::sqrt((1 - sine) * (1 + sine)));
}

double acos(double cosine) {
    return atan2(std::sqrt((1 - cosine) * (1 + cosine)), cosine);
}

double log(double value) {
    if (value == 0) return -infinity;
    if (value == infinity) return infinity;
    if (!(value > 0)) return not_a_number;
    int twos = 0;
    double near_one = std::frexp(value, &twos);
    if (near_one < std::numbers::sqrt2 / 2) {
        near_one *= 2;
        --twos;
    }
    const double ratio = (near_one - 1) / (near_one + 1);
    return twos * ln2 + 2 * ratio * series<11, odd>(ratio * ratio);
}

double exp(double exponent) {
    constexpr double beyond_doubles = 750;
    if (std::isnan(exponent)) return not_a_number;
    if (std::abs(exponent) > beyond_doubles) return exponent > 0 ? infinity : 0;
    const double twos = std::floor(exponent / ln2 + 0.5);
    return std::ldexp(series<14, factorial>(exponent - twos * ln2), static_cast<int>(twos));
}

double pow(double base, double exponent) {
    return exponent == 0 ? 1 : exponent == 1 ? base : exp(exponent * log(base));
}

glm::dquat slerp(glm::dquat from, glm::dquat to, double share) {
    constexpr double nearly_parallel = 1 - 1e-7;
    if (glm::dot(from, to) < 0) to = -to;
    const double cosine = glm::dot(from, to);
    if (cosine > nearly_parallel) return from * (1 - share) + to * share;
    const double angle = acos(cosine);
    return (from * sin((1 - share) * angle) + to * sin(share * angle)) / sin(angle);
}

}  // namespace kiln::cooker::portable
