#include "cooker/import/import.hpp"

#include <cmath>

#include "cooker/base/threads/memory_claims.hpp"
#include "cooker/import/gltf/document.hpp"
#include "cooker/texture/srgb.hpp"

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
         {Attribute::uv0, Attribute::uv1, Attribute::color, Attribute::weights, Attribute::weights1}) {
        if (all_finite(mesh[attribute])) continue;
        warnings.add(where, "some {} values are not finite numbers; using zero", name_in(attribute_names, attribute));
        std::ranges::replace_if(
            mesh[attribute], [](float value) { return !std::isfinite(value); }, 0.0F);
    }
    // A later stage replaces those that are zero.
    for (glm::vec4& tangent : mesh.view<glm::vec4>(Attribute::tangent)) {
        if (!all_finite(convert<Float4>(tangent))) tangent = glm::vec4(0);
    }
    for (const MorphTarget& target : mesh.morph_targets) {
        const auto is_finite = [](const VertexDelta& one) {
            return all_finite(convert<std::array<float, 9>>(one.delta));
        };
        if (!std::ranges::all_of(target.deltas, is_finite)) {
            fail(where, "mesh '{}' has a morph target with a value that is not a finite number", mesh.name);
        }
    }
}

void check_joints(const Model& model, const Location& where) {
    std::vector<float> last_joints;
    for (const Mesh& mesh : model.meshes) {
        float& last = last_joints.emplace_back();
        for (const auto& [joints, weights] : influence_sets) {
            if (mesh.has(joints)) last = std::max(last, std::ranges::max(mesh[joints]));
        }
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

void make_colors_linear(Model& model, const fs::path& path, VertexColors space) {
    const bool is_usually_srgb = contains(Names<2>{".obj", ".ply"}, extension_of(path));
    if (space == VertexColors::linear || (space == VertexColors::automatic && !is_usually_srgb)) return;
    // Most colours come from bytes, and a table has those.
    const auto to_linear = [](float encoded) {
        const auto code = static_cast<std::uint8_t>(encoded > 0 ? std::min(encoded, 1.0F) * 255 + 0.5F : 0);
        return static_cast<float>(code) / 255 == encoded ? SrgbTables::get().to_linear(code) : srgb_to_linear(encoded);
    };
    for (Mesh& mesh : model.meshes) {
        for (glm::vec4& color : mesh.view<glm::vec4>(Attribute::color))
            color = {to_linear(color.r), to_linear(color.g), to_linear(color.b), color.a};
    }
}

void check_deformations(const Model& model, const Location& where) {
    for (const Skin& skin : model.skins) {
        if (skin.joints.size() > max_joints)
            fail(where, "skin '{}' has {} joints; the limit is {}", skin.name, skin.joints.size(), max_joints);
        if (!std::ranges::all_of(skin.joints, [](const JointRecord& joint) { return all_finite(joint.inverse_bind); }))
            fail(where, "skin '{}' has a bind pose that is not a finite number", skin.name);
    }
    for (const Clip& clip : model.clips) {
        if (!std::ranges::all_of(clip.channels, [](const Channel& channel) { return all_finite(channel.values); }))
            fail(where, "clip '{}' has a value that is not a finite number", clip.name);
    }
}

bool is_gltf_file(const fs::path& path) {
    return contains(Names<3>{".gltf", ".glb", ".vrm"}, extension_of(path));
}

/// Exporters of glTF limit them unless they are told not to. In other formats, many faint ones are usual.
void limit_all_influences(Model& model, const fs::path& path, const ImportOptions& options, Warnings& warnings) {
    const bool is_meant = is_gltf_file(path) && options.importer == Importer::direct;
    for (Mesh& mesh : model.meshes) {
        if (!options.weights || !limit_influences(mesh, *options.weights)) continue;
        warnings.add({is_meant ? Severity::warning : Severity::note,
                      {path},
                      options.weights == WeightCount::four
                          ? "keeping the four strongest joints of each vertex; --weights 8 keeps more"
                          : "keeping the eight strongest joints of each vertex"});
    }
}

Model read(const SourceFile& file, Sources& sources, const ImportOptions& options) {
    const std::string extension = extension_of(file.path);
    const bool is_gltf = is_gltf_file(file.path);
    if (options.importer == Importer::direct) {
        if (extension == ".obj") return import_obj(file, sources, options.crease_angle);
        if (extension == ".ply") return import_ply(file, sources);
        if (is_gltf) return import_gltf(file, sources);
        if (std::optional<Model> model = extension == ".fbx" ? import_fbx(file, sources) : std::nullopt)
            return *std::move(model);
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

Model import_model(const SourceFile& file, Sources& sources, const ImportOptions& options) {
    const Location where{file.path};
    if (file.bytes.span.empty()) fail(where, "the file is empty");
    claim_memory(file.bytes.span.size() * copies_while_importing);
    Model model = read(file, sources, options);
    limit_all_influences(model, file.path, options, sources.warnings);
    make_colors_linear(model, file.path, options.vertex_colors);
    for (Mesh& mesh : model.meshes) check_mesh(mesh, where, sources.warnings);
    for (const glm::mat4& matrix : world_matrices(model)) {
        if (!all_finite(convert<Matrix4>(matrix))) fail(where, "a node's transform is not a finite number");
    }
    check_joints(model, where);
    check_deformations(model, where);
    return model;
}

}  // namespace kiln::cooker
