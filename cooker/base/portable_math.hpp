// The C library's `sin`, `pow` and the like round differently from one system to the next, and so would packs. These
// use only the operations that IEEE 754 fixes to the last bit. They are right to about fourteen digits.
#pragma once

#include <glm/gtc/quaternion.hpp>

namespace kiln::cooker::portable {

double sin(double angle);
double cos(double angle);
double tan(double angle);

double atan(double tangent);
double atan2(double y, double x);

/// The argument lies from -1 to 1.
double asin(double sine);
double acos(double cosine);

double log(double value);
double exp(double exponent);

/// `base` is not negative.
double pow(double base, double exponent);

/// Between two unit quaternions, the shorter way round.
glm::dquat slerp(glm::dquat from, glm::dquat to, double share);

}  // namespace kiln::cooker::portable
