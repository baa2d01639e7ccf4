#pragma once

#include "cooker/animation/rig.hpp"

namespace kiln::cooker {

/// Gives each clip fewer and rounder keys, and sets its `error`, which is at most `share` of the model's size.
/// The model must still have its meshes.
void compress_clips(Model& model, float share);

/// The same for one clip of the rig's nodes.
void compress_clip(Clip& clip, const Rig& rig, float share);

}  // namespace kiln::cooker
