// Where a file's coordinates lie, and what they mean.
#pragma once

#include "cooker/model/model.hpp"

namespace kiln::cooker {

bool fits_floats(glm::dvec3 position);

/// Where floats would lose detail, a point near the model from which to measure it, with a warning. Otherwise zero.
glm::dvec3 choose_origin(std::span<const glm::dvec3> positions, const Location& where, Warnings& warnings);

/// From FBX's global settings. `setting` gives the number of that name, or else its second argument.
Frame fbx_frame(const std::function<double(const std::string&, double)>& setting);

}  // namespace kiln::cooker
