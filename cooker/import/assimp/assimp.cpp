#include <assimp/config.h>
#include <assimp/postprocess.h>

#include <assimp/Importer.hpp>
#include <map>

#include "cooker/base/portable_math.hpp"
#include "cooker/files/platform.hpp"
#include "cooker/import/assimp/collada.hpp"
#include "cooker/import/assimp/file_system.hpp"
#include "cooker/import/assimp/materials.hpp"
#include "cooker/import/frame.hpp"
#include "cooker/import/import.hpp"
#include "cooker/model/influences.hpp"

namespace kiln::cooker {
namespace {

glm::vec3 vector_of(const aiVector3D& vector) {
    return {vector.x, vector.y, vector.z};
}

glm::mat4 matrix_of(const aiMatrix4x4& matrix) {
    return glm::transpose(convert<glm::mat4>(matrix));
}

void convert_influences(const aiMesh& source, Mesh& mesh) {
    Influences influences(source.mNumVertices);
    for (unsigned bone = 0; bone < source.mNumBones; ++bone) {
        for (const aiVertexWeight& weight : std::span(source.mBones[bone]->mWeights, source.mBones[bone]->mNumWeights))
            influences.add(weight.mVertexId, static_cast<float>(bone), weight.mWeight);
    }
    influences.assign_to(mesh);
}

/// assimp holds the morphed values, not their differences.
MorphTarget convert_morph_target(const aiMesh& base, const aiAnimMesh& source) {
    MorphTarget target{text_of(source.mName), source.mWeight};
    const auto set_differences = [&](Float3 MorphDelta::*member, const aiVector3D* morphed, const aiVector3D* at_rest) {
        std::vector<Float3> differences(std::min(base.mNumVertices, source.mNumVertices));
        for (std::size_t at = 0; at < differences.size(); ++at)
            differences[at] = convert<Float3>(morphed[at] - at_rest[at]);
        target.set_all(member, differences);
    };
    if (source.HasPositions()) set_differences(&MorphDelta::position, source.mVertices, base.mVertices);
    if (source.HasNormals() && base.HasNormals()) set_differences(&MorphDelta::normal, source.mNormals, base.mNormals);
    return target;
}

Mesh convert_mesh(const aiMesh& source, std::uint32_t shading) {
    Mesh mesh{.name = text_of(source.mName), .material = source.mMaterialIndex, .shading = shading};
    const unsigned corners = source.mNumFaces == 0 ? 1 : std::clamp(source.mFaces[0].mNumIndices, 1U, 3U);
    mesh.topology = static_cast<Topology>(corners - 1);
    for (const aiFace& face : std::span(source.mFaces, source.mNumFaces)) {
        if (face.mNumIndices == corners)
            mesh.indices.insert(mesh.indices.end(), face.mIndices, face.mIndices + corners);
    }
    // A point cloud comes without faces.
    for (unsigned at = 0; source.mNumFaces == 0 && at < source.mNumVertices; ++at) mesh.indices.push_back(at);

    const auto fill = [&](Attribute attribute, auto value_of) {
        mesh[attribute].resize(std::size_t{source.mNumVertices} * width_of(attribute));
        for (unsigned at = 0; at < source.mNumVertices; ++at)
            mesh.view<decltype(value_of(0U))>(attribute)[at] = value_of(at);
    };
    fill(Attribute::position, [&](unsigned at) { return vector_of(source.mVertices[at]); });
    if (source.HasNormals()) fill(Attribute::normal, [&](unsigned at) { return vector_of(source.mNormals[at]); });
    if (source.HasVertexColors(0))
        fill(Attribute::color, [&](unsigned at) { return convert<glm::vec4>(source.mColors[0][at]); });
    for (const unsigned set : {0U, 1U}) {
        if (!source.HasTextureCoords(set)) continue;
        fill(set == 0 ? Attribute::uv0 : Attribute::uv1, [&](unsigned at) {
            return glm::vec2(source.mTextureCoords[set][at].x, 1 - source.mTextureCoords[set][at].y);
        });
    }
    if (source.HasNormals() && source.HasTangentsAndBitangents()) {
        fill(Attribute::tangent, [&](unsigned at) {
            const float side = (source.mNormals[at] ^ source.mTangents[at]) * source.mBitangents[at];
            return glm::vec4(vector_of(source.mTangents[at]), side < 0 ? -1 : 1);
        });
    }
    if (source.HasBones()) convert_influences(source, mesh);
    for (const aiAnimMesh* target : std::span(source.mAnimMeshes, source.mNumAnimMeshes))
        mesh.morph_targets.push_back(convert_morph_target(source, *target));
    return mesh;
}

bool has_unique_names(const aiNode& node, std::set<std::string>& seen) {
    return seen.emplace(node.mName.C_Str()).second &&
           std::ranges::all_of(std::span(node.mChildren, node.mNumChildren),
                               [&](const aiNode* child) { return has_unique_names(*child, seen); });
}

/// Whether its nodes' names tell them apart, and its joints are among them.
bool has_usable_names(const aiScene& scene) {
    std::set<std::string> names;
    if (scene.mRootNode == nullptr || !has_unique_names(*scene.mRootNode, names)) return false;
    return std::ranges::all_of(std::span(scene.mMeshes, scene.mNumMeshes), [&](const aiMesh* mesh) {
        return std::ranges::all_of(std::span(mesh->mBones, mesh->mNumBones),
                                   [&](const aiBone* bone) { return names.contains(bone->mName.C_Str()); });
    });
}

std::size_t channel_count(const aiScene* scene) {
    std::size_t count = 0;
    for (unsigned at = 0; scene != nullptr && at < scene->mNumAnimations; ++at)
        count += scene->mAnimations[at]->mNumChannels;
    return count;
}

/// assimp ties animation and joints to nodes by name. Where the names fail at that, the ids must serve.
const aiScene* read_collada(Assimp::Importer& importer, const std::string& name, const ColladaScan& scan) {
    const auto read = [&](bool uses_names) {
        importer.SetPropertyBool(AI_CONFIG_IMPORT_COLLADA_USE_COLLADA_NAMES, uses_names);
        return importer.ReadFile(name, 0);
    };
    const std::size_t all_channels = scan.has_animation ? channel_count(read(false)) : 0;
    const aiScene* const scene = read(true);
    return scene == nullptr || (has_usable_names(*scene) && channel_count(scene) >= all_channels) ? scene : read(false);
}

class SceneConverter {
public:
    SceneConverter(const aiScene& scene, const fs::path& path, Warnings& warnings, Model& model)
        : scene_(scene), path_(path), warnings_(warnings), model_(model) {}

    void run() {
        std::vector<const aiNode*> sources = {scene_.mRootNode};
        model_.nodes.emplace_back();
        for (std::uint32_t index = 0; index < sources.size(); ++index) {
            const aiNode& source = *sources[index];
            model_.nodes[index].name = text_of(source.mName);
            model_.nodes[index].set_local_matrix(matrix_of(source.mTransformation));
            nodes_by_name_.try_emplace(model_.nodes[index].name, index);
            for (const aiNode* child : std::span(source.mChildren, source.mNumChildren)) {
                sources.push_back(child);
                model_.nodes.push_back({.parent = index});
            }
        }
        for (std::uint32_t index = 0; index < sources.size(); ++index)
            attach_meshes(index, {sources[index]->mMeshes, sources[index]->mNumMeshes});
        for (const aiAnimation* animation : std::span(scene_.mAnimations, scene_.mNumAnimations)) add_clip(*animation);
        for (const aiCamera* camera : std::span(scene_.mCameras, scene_.mNumCameras)) add_camera(*camera);
        for (const aiLight* light : std::span(scene_.mLights, scene_.mNumLights)) add_light(*light);
        model_.scenes.push_back(scene_of_all_roots(model_));
    }

private:
    [[nodiscard]] std::uint32_t node_named(const aiString& name) const {
        const auto found = nodes_by_name_.find(text_of(name));
        if (found == nodes_by_name_.end())
            fail({path_}, "the file refers to a node '{}' that it does not have", text_of(name));
        return found->second;
    }

    /// A node holds one range of meshes and one skin. Meshes that do not fit go to new children.
    void attach_meshes(std::uint32_t node, std::span<const unsigned> meshes) {
        std::uint32_t holder = node;
        for (const unsigned mesh : meshes) {
            const aiMesh& source = *scene_.mMeshes[mesh];
            const Node& last = model_.nodes[holder];
            if (last.meshes.count != 0 && (last.meshes.end() != mesh || last.skin != no_index || source.HasBones())) {
                holder = count_of(model_.nodes);
                model_.nodes.push_back({.parent = node});
            }
            Range& range = model_.nodes[holder].meshes;
            range = {mesh - range.count, range.count + 1};
            if (!source.HasBones()) continue;
            model_.nodes[holder].skin = count_of(model_.skins);
            Skin& skin = model_.skins.emplace_back(Skin{text_of(source.mName)});
            for (const aiBone* bone : std::span(source.mBones, source.mNumBones)) {
                skin.joints.push_back({node_named(bone->mName), convert<Matrix4>(matrix_of(bone->mOffsetMatrix))});
            }
        }
    }

    void add_clip(const aiAnimation& animation) {
        Clip clip{text_of(animation.mName)};
        const double rate = animation.mTicksPerSecond > 0 ? animation.mTicksPerSecond : 25;
        for (const aiNodeAnim* source : std::span(animation.mChannels, animation.mNumChannels)) {
            const auto add = [&](AnimatedProperty property, const auto& keys) {
                Channel channel{node_named(source->mNodeName), property, Interpolation::linear,
                                property == AnimatedProperty::rotation ? 4U : 3U};
                for (const auto& key : keys) {
                    channel.times.push_back(static_cast<float>(key.mTime / rate));
                    channel.values.insert(channel.values.end(), {key.mValue.x, key.mValue.y, key.mValue.z});
                    if constexpr (requires { key.mValue.w; }) channel.values.push_back(key.mValue.w);
                }
                if (!keys.empty()) clip.channels.push_back(std::move(channel));
            };
            add(AnimatedProperty::translation, std::span(source->mPositionKeys, source->mNumPositionKeys));
            add(AnimatedProperty::rotation, std::span(source->mRotationKeys, source->mNumRotationKeys));
            add(AnimatedProperty::scale, std::span(source->mScalingKeys, source->mNumScalingKeys));
        }
        if (animation.mNumMorphMeshChannels + animation.mNumMeshChannels != 0) {
            warnings_.add({path_}, "dropping morph animation, which kiln reads only from glTF");
        }
        if (!clip.channels.empty()) model_.clips.push_back(std::move(clip));
    }

    /// A child of the named node that looks along `forward`, since cameras and lights look down their node's -Z.
    Node& add_aimed_node(const aiString& name, glm::vec3 forward, glm::vec3 up) {
        forward = direction_or(forward, {0, 0, -1});
        if (glm::length(glm::cross(forward, up)) < 1e-3F)
            up = std::abs(forward.y) < 0.9F ? glm::vec3(0, 1, 0) : glm::vec3(1, 0, 0);
        return model_.nodes.emplace_back(Node{.parent = node_named(name), .rotation = glm::quatLookAtRH(forward, up)});
    }

    void add_camera(const aiCamera& camera) {
        const float aspect = camera.mAspect > 0 ? camera.mAspect : 1;
        const bool is_flat = camera.mOrthographicWidth > 0;
        add_aimed_node(camera.mName, vector_of(camera.mLookAt), vector_of(camera.mUp)).camera =
            count_of(model_.cameras);
        model_.cameras.push_back(
            {text_of(camera.mName),
             {{},
              is_flat ? Projection::orthographic : Projection::perspective,
              static_cast<float>(2 * portable::atan(portable::tan(camera.mHorizontalFOV / 2) / aspect)),
              camera.mAspect,
              camera.mOrthographicWidth,
              camera.mOrthographicWidth / aspect,
              camera.mClipPlaneNear,
              camera.mClipPlaneFar}});
    }

    void add_light(const aiLight& light) {
        if (light.mType < aiLightSource_DIRECTIONAL || light.mType > aiLightSource_SPOT) {
            warnings_.add({path_}, "dropping ambient and area lights");
            return;
        }
        LightRecord record{.type = static_cast<LightType>(light.mType - aiLightSource_DIRECTIONAL)};
        const auto color = convert<glm::vec3>(light.mColorDiffuse);
        record.intensity = std::max({color.r, color.g, color.b, 1.0F});
        record.color = convert<Float3>(color / record.intensity);
        if (record.type == LightType::spot) {
            record.inner_cone_angle = light.mAngleInnerCone;
            record.outer_cone_angle = light.mAngleOuterCone;
        }
        add_aimed_node(light.mName, vector_of(light.mDirection), vector_of(light.mUp)).light = count_of(model_.lights);
        model_.lights.push_back({text_of(light.mName), record});
    }

    const aiScene& scene_;
    const fs::path& path_;
    Warnings& warnings_;
    Model& model_;
    std::map<std::string, std::uint32_t> nodes_by_name_;
};

Frame fbx_frame_of(const aiScene& scene) {
    return fbx_frame([&](const std::string& name, double otherwise) {
        if (scene.mMetaData == nullptr) return otherwise;
        if (std::int32_t whole = 0; scene.mMetaData->Get(name, whole)) return static_cast<double>(whole);
        if (float number = 0; scene.mMetaData->Get(name, number)) return static_cast<double>(number);
        scene.mMetaData->Get(name, otherwise);
        return otherwise;
    });
}

Model read_model(const SourceFile& file, Sources& sources) {
    Assimp::Importer importer;
    const std::string extension = extension_of(file.path);
    if (!importer.IsExtensionSupported(extension))
        fail({file.path},
             "kiln does not know this kind of file; 'kiln cook --help' lists what it reads, and --files adds any file "
             "as it is");
    auto* const files = new AssimpFileSystem(file, sources);  // The importer deletes it.
    importer.SetIOHandler(files);
    importer.SetPropertyBool(AI_CONFIG_IMPORT_FBX_PRESERVE_PIVOTS, false);
    importer.SetPropertyBool(AI_CONFIG_IMPORT_NO_SKELETON_MESHES, true);
    importer.SetPropertyBool(AI_CONFIG_IMPORT_COLLADA_USE_COLLADA_NAMES, true);
    const ColladaScan scan = extension == ".dae" ? scan_collada(file, sources.warnings) : ColladaScan();
    // No vertex joining: assimp's merges vertices that differ in colour.
    const aiScene* scene = extension == ".dae" ? read_collada(importer, files->main_name(), scan)
                                               : importer.ReadFile(files->main_name(), 0);
    const bool is_point_cloud = scene != nullptr && scene->mNumMeshes == 1 && scene->mMeshes[0]->mNumFaces == 0;
    if (scene != nullptr && !is_point_cloud) {
        // Without this flag, validation refuses a file that holds only animation, and not every importer sets it.
        if (scene->mNumMeshes == 0) const_cast<aiScene*>(scene)->mFlags |= AI_SCENE_FLAGS_INCOMPLETE;
        scene = importer.ApplyPostProcessing(aiProcess_ValidateDataStructure);
        if (scene != nullptr) scene = importer.ApplyPostProcessing(aiProcess_Triangulate | aiProcess_SortByPType);
    }
    files->rethrow();
    if (scan.has_morphs && (scene == nullptr || scene->mNumMeshes == 0))
        fail({file.path}, "assimp cannot read this file's morph targets; export it as glTF or FBX");
    if (scene == nullptr || scene->mRootNode == nullptr)
        fail({file.path}, "assimp cannot read this file: {}", importer.GetErrorString());
    const bool has_only_nodes = extension == ".dae" && scene->mRootNode->mNumChildren != 0 && !scan.has_geometry;
    if (scene->mNumMeshes == 0 && scene->mNumAnimations == 0 && !has_only_nodes)
        fail({file.path}, "the file has no faces, lines or points");

    Model model;
    if (extension == ".fbx") model.declared = fbx_frame_of(*scene);
    convert_materials(*scene, file.path, extension == ".dae" ? &scan : nullptr, sources, model);
    const std::uint32_t shading = extension == ".gltf" || extension == ".glb" ? shade_flat : shade_by_crease;
    for (const aiMesh* source : std::span(scene->mMeshes, scene->mNumMeshes)) {
        Mesh& mesh = model.meshes.emplace_back(convert_mesh(*source, shading));
        if (mesh.material >= model.materials.size()) mesh.material = no_index;
        if (!mesh.indices.empty() && std::ranges::max(mesh.indices) >= mesh.vertex_count()) {
            fail({file.path}, "mesh '{}' uses vertex {}, but has {}", mesh.name, std::ranges::max(mesh.indices),
                 mesh.vertex_count());
        }
    }
    SceneConverter(*scene, file.path, sources.warnings, model).run();
    return model;
}

}  // namespace

Model import_with_assimp(const SourceFile& file, Sources& sources) {
    // Some of assimp's importers keep state in statics, and its logger is global.
    static std::mutex one_at_a_time;
    const std::lock_guard lock(one_at_a_time);

    const Diagnostic crash{Severity::error, {file.path}, "assimp crashed on this file; export it again, or as glTF"};
    Model model;
    const auto read = [&] { model = read_model(file, sources); };
    // A cook that goes on watching must outlive the crash, which is worth reading the file twice.
    if (sources.rules().must_outlive_crash && would_crash(read)) throw CookError({crash});
    run_reporting_crash(to_string(crash) + '\n', read);
    return model;
}

}  // namespace kiln::cooker
