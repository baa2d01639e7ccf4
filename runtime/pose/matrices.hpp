#pragma once

#include "runtime/pose/skeleton_data.hpp"

namespace kiln::pose {

/// What `parent` times the matrix of `transform` must be multiplied by to give `world`. The identity if nothing will
/// do.
Matrix4 find_shear(const Matrix4& parent, const Transform& transform, const Matrix4& world);

}  // namespace kiln::pose
