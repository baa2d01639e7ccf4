#pragma once

#include "cooker/base/strings.hpp"
#include "cooker/files/sources.hpp"
#include "cooker/model/influences.hpp"
#include "cooker/model/model.hpp"

namespace kiln::cooker {

/// Reading a model takes about this many times the size of its files.
inline constexpr std::uint64_t copies_while_importing = 3;

enum class Importer : std::uint8_t { direct, assimp };
inline constexpr Names<2> importer_names = {"direct", "assimp"};

/// `automatic`: sRGB in OBJ and PLY, and linear elsewhere.
enum class VertexColors : std::uint8_t { automatic, srgb, linear };
inline constexpr Names<3> vertex_colors_names = {"auto", "srgb", "linear"};

struct ImportOptions {
    Importer importer = Importer::direct;
    float crease_angle = 60;  ///< In degrees.
    VertexColors vertex_colors = VertexColors::automatic;
    std::optional<WeightCount> weights =
        WeightCount::four;  ///< Empty if skins are not wanted, so their limit is no news.
};

/// By its extension: true if a folder's file is to be cooked as a model.
bool is_model_file(const fs::path& path);

/// Reads any supported format into a model whose indices are in range and whose positions are finite.
Model import_model(const SourceFile& file, Sources& sources, const ImportOptions& options);

Model import_obj(const SourceFile& file, Sources& sources, float crease_angle);
Model import_gltf(const SourceFile& file, Sources& sources);
Model import_ply(const SourceFile& file, Sources& sources);
Model import_with_assimp(const SourceFile& file, Sources& sources);

/// Empty for a file from before version 7000.
std::optional<Model> import_fbx(const SourceFile& file, Sources& sources);

}  // namespace kiln::cooker
