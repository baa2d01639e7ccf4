#include "cooker/import/import.hpp"

#include <cmath>

#include "cooker/files/text_decoder.hpp"
#include "cooker/import/gltf/document.hpp"

namespace kiln::cooker {
namespace {

/// Leaves room to subtract, scale and round positions without overflow.
constexpr float largest_position = 1e28F;

bool all_finite(std::span<const float> values, float largest = 3.4e38F) {
    // Counted and not searched, so that the loop vectorises.
    std::uint32_t faults = 0;
    for (const float value : values) faults |= static_cast<std::uint32_t>(!(std::abs(value) <= largest));
    return faults == 0;
}

void check_mesh(Mesh& mesh, const Location& where, Warnings& warnings) {
    if (!all_finite(mesh[Attribute::position], largest_position))
        fail(where, "mesh '{}' has a position that is not a finite number below 1e28", mesh.name);
    for (const Attribute attribute :
         {Attribute::uv0, Attribute::uv1, Attribute::color, Attribute::tangent, Attribute::weights}) {
        if (all_finite(mesh[attribute])) continue;
        warnings.add(where, "some {} values are not finite numbers; using zero", name_in(attribute_names, attribute));
        std::ranges::replace_if(
            mesh[attribute], [](float value) { return !std::isfinite(value); }, 0.0F);
    }
    for (const MorphTarget& target : mesh.morph_targets) {
        if (!all_finite({reinterpret_cast<const float*>(target.deltas.data()), target.deltas.size() * 9})) {
            fail(where, "mesh '{}' has a morph target with a value that is not a finite number", mesh.name);
        }
    }
}

void check_joints(const Model& model, const Location& where) {
    std::vector<float> last_joints;
    for (const Mesh& mesh : model.meshes) {
        last_joints.push_back(mesh.has(Attribute::joints) ? std::ranges::max(mesh[Attribute::joints]) : 0);
    }
    for (const Node& node : model.nodes) {
        if (node.skin == no_index) continue;
        const std::size_t count = model.skins[node.skin].joints.size();
        for (std::uint32_t mesh = node.meshes.first; mesh < node.meshes.end(); ++mesh) {
            if (last_joints[mesh] < static_cast<float>(count)) continue;
            fail(where, "mesh '{}' uses joint {}, but its skin has {}", model.meshes[mesh].name, last_joints[mesh],
                 count);
        }
    }
}

Model read(const SourceFile& file, Sources& sources, const ModelOptions& options) {
    const std::string extension = extension_of(file.path);
    const bool is_gltf = extension == ".gltf" || extension == ".glb" || extension == ".vrm";
    if (options.importer == Importer::direct) {
        if (extension == ".obj") return import_obj(file, sources, options.crease_angle);
        if (is_gltf) return import_gltf(file, sources);
    }
    if (is_gltf) gltf::refuse_what_assimp_misreads(file);
    return import_with_assimp(file, sources);
}

}  // namespace

bool is_model_file(const fs::path& path) {
    constexpr Names<14> extensions = {".obj", ".gltf", ".glb", ".vrm", ".fbx", ".dae", ".ply",
                                      ".stl", ".3ds",  ".3mf", ".off", ".x",   ".lwo", ".ms3d"};
    return contains(extensions, extension_of(path));
}

Model import_model(const SourceFile& file, Sources& sources, const ModelOptions& options) {
    const Location where{file.path};
    if (file.bytes.span.empty()) fail(where, "the file is empty");
    Model model = read(file, sources, options);
    for (Mesh& mesh : model.meshes) check_mesh(mesh, where, sources.warnings);
    for (const glm::mat4& matrix : world_matrices(model)) {
        if (!all_finite(convert<Matrix4>(matrix))) fail(where, "a node's transform is not a finite number");
    }
    check_joints(model, where);
    return model;
}

std::uint32_t add_image_file(Model& model, std::string_view reference, const Location& from, Sources& sources) {
    const std::optional<SourceFile> file = sources.find(reference, from);
    if (!file) sources.warnings.add(from, "image '{}' is not there; using a placeholder", reference);
    const std::string name = to_valid_utf8(reference.substr(reference.find_last_of("/\\") + 1));
    Image image = file ? Image{name, {file->path}, file->bytes} : Image{name, from, std::nullopt};

    const auto same = std::ranges::find_if(
        model.images, [&](const Image& other) { return other.name == name && other.where.file == image.where.file; });
    if (same != model.images.end()) return static_cast<std::uint32_t>(same - model.images.begin());
    model.images.push_back(std::move(image));
    return count_of(model.images) - 1;
}

float roughness_from_shininess(float shininess) {
    // Walter et al. 2007 match the two lobes with alpha = sqrt(2 / (n + 2)), and glTF's roughness is sqrt(alpha).
    return std::sqrt(std::sqrt(2 / (std::max(0.0F, shininess) + 2)));
}

}  // namespace kiln::cooker
