#pragma once

#include "cooker/model/model.hpp"

namespace kiln::bench {

using namespace cooker;

/// The meshes of a glTF or GLB file, each with positions, normals and UVs.
std::vector<Mesh> read_meshes(const fs::path& path);

/// Fills the current folder with all that is measured:
///   models/            the GLB files of `source`, or generated ones if that is empty
///   once/, tenfold/    their meshes as plain GLB files, once and in ten different copies
///   once.obj, tenfold.obj   the same, each as one OBJ file
///   small/             5,000 files of one small mesh each
///   many.glb           100,000 such meshes
///   shaders/           100 different shaders
void write_scene_files(const fs::path& source);

}  // namespace kiln::bench
