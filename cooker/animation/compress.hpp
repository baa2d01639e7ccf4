#pragma once

#include "cooker/model/model.hpp"

namespace kiln::cooker {

/// Gives each clip fewer and rounder keys, and sets its `error`, which is at most `share` of the model's size.
/// The model must still have its meshes.
void compress_clips(Model& model, float share);

}  // namespace kiln::cooker
