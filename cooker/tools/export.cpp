// Nodes, materials, skins, cameras and lights keep the indices that they have in the pack.
#include "cooker/layout/field_codec.hpp"
#include "cooker/layout/morphs.hpp"
#include "cooker/tools/glb_writer.hpp"
#include "cooker/tools/tools.hpp"

namespace kiln::cooker {
namespace {

class Exporter {
public:
    Exporter(const fs::path& path, std::uint32_t lod)
        : path_(path), source_(path), tables_(source_.tables), lod_(lod), primitives_(tables_.meshes.size()) {}

    Bytes run(Warnings& warnings) {
        export_materials(source_, glb_, warnings);
        add_variants();
        for (const NodeRecord& node : tables_.nodes) add_node(node);
        // Meshes that no node shows are kept as well.
        for (std::uint32_t mesh = 0; mesh < primitives_.size(); ++mesh) {
            if (primitives_[mesh].is_null()) mesh_for({mesh, 1});
        }
        add_scenes();
        if (tables_.models.size() == 1) add_extras(glb_.document, source_.pack.text(tables_.models[0].extras));
        for (const CameraRecord& camera : tables_.cameras) add_camera(camera);
        for (const LightRecord& light : tables_.lights) add_light(light);
        for (const SkinRecord& skin : tables_.skins) add_skin(skin);
        for (const ClipRecord& clip : tables_.clips) add_clip(clip);
        return glb_.finish();
    }

private:
    [[nodiscard]] Json object_for(const auto& record) const {
        Json json = named(source_.pack.text(record.name));
        if constexpr (requires { record.extras; }) add_extras(json, source_.pack.text(record.extras));
        return json;
    }

    std::size_t add_attribute(Attribute attribute, std::vector<float> values) {
        const std::uint32_t width = width_of(attribute);
        if (is_joints(attribute)) {
            std::vector<std::uint16_t> joints;
            for (const float value : values)
                joints.push_back(static_cast<std::uint16_t>(value >= 0 && value <= 65535 ? value : 0));
            return glb_.add_accessor(bytes_of(joints), gltf::Component::u16, joints.size() / width, width);
        }
        // glTF demands unit length, which rounding has disturbed.
        for (std::size_t at = 0;
             (attribute == Attribute::normal || attribute == Attribute::tangent) && at < values.size(); at += width) {
            const glm::vec3 vector(values[at], values[at + 1], values[at + 2]);
            if (std::abs(glm::length(vector) - 1) > 4e-4F)
                store(reinterpret_cast<std::byte*>(&values[at]), direction_or(vector, {0, 1, 0}));
            if (attribute == Attribute::tangent) values[at + 3] = values[at + 3] < 0 ? -1 : 1;
        }
        return glb_.add_floats(values, width, attribute == Attribute::position);
    }

    [[nodiscard]] std::vector<MorphDelta> deltas_of(const MeshRecord& mesh, std::uint32_t target) const {
        const ByteSpan blob = source_.blob(mesh.morph_blob);
        if (tables_.buffers[tables_.blobs[mesh.morph_blob].buffer].stride != sizeof(MorphDelta))
            return read_sparse(blob, mesh.vertex_count, target, {path_});
        std::vector<MorphDelta> deltas(mesh.vertex_count);
        const std::size_t size = deltas.size() * sizeof(MorphDelta);
        std::memcpy(deltas.data(), &blob[target * size], size);
        return deltas;
    }

    Json morph_target(const MeshRecord& mesh, std::uint32_t target, const Json& attributes) {
        const std::vector<MorphDelta> deltas = deltas_of(mesh, target);
        Json json = Json::object();
        for (const auto& [semantic, member] : {std::pair("POSITION", &MorphDelta::position),
                                               {"NORMAL", &MorphDelta::normal},
                                               {"TANGENT", &MorphDelta::tangent}}) {
            if (!attributes.contains(semantic)) continue;
            std::vector<float> values;
            for (const MorphDelta& delta : deltas)
                values.insert(values.end(), (delta.*member).begin(), (delta.*member).end());
            json[semantic] = glb_.add_floats(values, 3, true);
        }
        return json;
    }

    Json primitive_for(const MeshRecord& mesh) {
        const std::vector<FieldRecord> fields = source_.fields(mesh.layout);
        const std::vector<std::uint32_t> indices = source_.indices(mesh, lod_);
        Json json = {{"mode", mesh.topology == Topology::triangles ? 4 : static_cast<int>(mesh.topology)},
                     {"attributes", Json::object()},
                     {"indices", glb_.add_accessor(bytes_of(indices), gltf::Component::u32, indices.size(), 1)}};
        for (const Attribute attribute : all_attributes) {
            std::vector<float> values = read_attribute(fields, attribute, source_.blob(mesh.vertex_blob),
                                                       tables_.layouts[mesh.layout].stride, mesh.decoding);
            if (!values.empty())
                json["attributes"][std::string(name_in(gltf::semantic_names, attribute))] =
                    add_attribute(attribute, std::move(values));
        }
        if (mesh.material != no_index) json["material"] = mesh.material;
        for (std::uint32_t target = 0; target < mesh.morph_targets.count; ++target)
            json["targets"].push_back(morph_target(mesh, target, json["attributes"]));
        return json;
    }

    std::size_t mesh_for(Range meshes) {
        const auto [entry, is_new] = meshes_.try_emplace({meshes.first, meshes.count});
        if (!is_new) return entry->second;
        const MeshRecord& first = tables_.meshes[meshes.first];
        Json json = object_for(first);
        for (std::uint32_t mesh = meshes.first; mesh < meshes.end(); ++mesh) {
            if (primitives_[mesh].is_null()) primitives_[mesh] = primitive_for(tables_.meshes[mesh]);
            if (mappings_.contains(mesh))
                primitives_[mesh]["extensions"]["KHR_materials_variants"]["mappings"] = mappings_[mesh];
            json["primitives"].push_back(primitives_[mesh]);
            if (const std::string_view own = source_.pack.text(tables_.meshes[mesh].extras);
                own != source_.pack.text(first.extras))
                add_extras(json["primitives"].back(), own);
        }
        Json target_names;
        for (const MorphTargetRecord& target : tables_.morph_targets[first.morph_targets]) {
            json["weights"].push_back(target.weight);
            target_names.push_back(source_.pack.text(target.name));
        }
        if (!target_names.is_null() && json.value("extras", Json::object()).is_object())
            json["extras"]["targetNames"] = target_names;
        return entry->second = glb_.add("meshes", json);
    }

    void add_node(const NodeRecord& node) {
        Json json = object_for(node);
        if (node.sheared != 0) {
            const glm::mat4 parent =
                node.parent == no_index ? glm::mat4(1) : convert<glm::mat4>(tables_.nodes[node.parent].world);
            json["matrix"] = convert<Matrix4>(glm::inverse(parent) * convert<glm::mat4>(node.world));
        } else {
            if (node.translation != Float3{}) json["translation"] = node.translation;
            if (node.rotation != Float4{0, 0, 0, 1}) json["rotation"] = node.rotation;
            if (node.scale != Float3{1, 1, 1}) json["scale"] = node.scale;
        }
        if (node.meshes.count != 0) json["mesh"] = mesh_for(node.meshes);
        if (node.meshes.count != 0 && node.skin != no_index) json["skin"] = node.skin;
        if (node.camera != no_index) json["camera"] = node.camera;
        if (node.light != no_index) json["extensions"]["KHR_lights_punctual"]["light"] = node.light;
        for (const float weight : tables_.weights[node.weights]) json["weights"].push_back(weight);
        const std::size_t index = glb_.add("nodes", std::move(json));
        if (node.parent != no_index) glb_.document["nodes"][node.parent]["children"].push_back(index);
    }

    /// Models share the variants that have one name.
    void add_variants() {
        std::map<std::string_view, std::size_t> numbers;
        for (const VariantRecord& variant : tables_.variants) {
            const auto [entry, is_new] = numbers.try_emplace(source_.pack.text(variant.name), numbers.size());
            if (is_new)
                glb_.document["extensions"]["KHR_materials_variants"]["variants"].push_back({{"name", entry->first}});
            for (const auto& [mesh, material] : tables_.choices[variant.choices])
                mappings_[mesh].push_back({{"material", material}, {"variants", {entry->second}}});
            glb_.use_extension("KHR_materials_variants");
        }
    }

    void add_scenes() {
        glb_.document["scene"] =
            glb_.add("scenes", tables_.models.size() == 1 && !tables_.scenes.empty() ? object_for(tables_.scenes[0])
                                                                                     : Json::object());
        for (const ModelRecord& model : tables_.models) {
            for (std::uint32_t scene = model.scenes.first; scene < model.scenes.end(); ++scene) {
                const std::size_t index =
                    scene == model.scenes.first ? 0 : glb_.add("scenes", object_for(tables_.scenes[scene]));
                for (const RootRecord& root : tables_.roots[tables_.scenes[scene].roots])
                    glb_.document["scenes"][index]["nodes"].push_back(root.node);
            }
        }
    }

    void add_camera(const CameraRecord& camera) {
        const std::string type(name_in(gltf::projection_names, camera.projection));
        Json lens = camera.projection == Projection::perspective ? Json{{"yfov", camera.y_fov}}
                                                                 : Json{{"xmag", camera.x_mag}, {"ymag", camera.y_mag}};
        lens["znear"] = camera.z_near;
        if (camera.z_far != 0) lens["zfar"] = camera.z_far;
        if (camera.aspect_ratio != 0 && camera.projection == Projection::perspective)
            lens["aspectRatio"] = camera.aspect_ratio;
        Json json = object_for(camera);
        json.update({{"type", type}, {type, lens}});
        glb_.add("cameras", json);
    }

    void add_light(const LightRecord& light) {
        Json json = object_for(light);
        json.update(
            {{"type", name_in(gltf::light_names, light.type)}, {"color", light.color}, {"intensity", light.intensity}});
        if (light.range != 0) json["range"] = light.range;
        if (light.type == LightType::spot)
            json["spot"] = {{"innerConeAngle", light.inner_cone_angle}, {"outerConeAngle", light.outer_cone_angle}};
        glb_.document["extensions"]["KHR_lights_punctual"]["lights"].push_back(json);
        glb_.use_extension("KHR_lights_punctual");
    }

    void add_skin(const SkinRecord& skin) {
        Json json = object_for(skin);
        std::vector<float> matrices;
        for (const JointRecord& joint : tables_.joints[skin.joints]) {
            json["joints"].push_back(joint.node);
            matrices.insert(matrices.end(), joint.inverse_bind.begin(), joint.inverse_bind.end());
        }
        json["inverseBindMatrices"] = glb_.add_floats(matrices, 16);
        glb_.add("skins", json);
    }

    void add_clip(const ClipRecord& clip) {
        const auto* const keys = reinterpret_cast<const float*>(source_.blob(clip.blob).data());
        Json json = object_for(clip);
        for (const ChannelRecord& channel : tables_.channels[clip.channels]) {
            const std::size_t values = std::size_t{channel.key_count} * channel.width *
                                       (channel.interpolation == Interpolation::cubic_spline ? 3 : 1);
            json["channels"].push_back(
                {{"sampler", json["samplers"].size()},
                 {"target", {{"node", channel.node}, {"path", name_in(gltf::property_names, channel.property)}}}});
            json["samplers"].push_back(
                {{"interpolation", name_in(gltf::interpolation_names, channel.interpolation)},
                 {"input", glb_.add_floats({keys + channel.first_time, channel.key_count}, 1, true)},
                 {"output", glb_.add_floats({keys + channel.first_value, values},
                                            channel.property == AnimatedProperty::weights ? 1 : channel.width)}});
        }
        glb_.add("animations", json);
    }

    fs::path path_;
    DecodedPack source_;
    const Tables<Table>& tables_;
    std::uint32_t lod_;
    GlbWriter glb_;
    std::vector<Json> primitives_;
    std::map<std::uint32_t, Json> mappings_;  ///< From variants to materials, by mesh.
    std::map<std::pair<std::uint32_t, std::uint32_t>, std::size_t> meshes_;
};

}  // namespace

Bytes export_glb(const fs::path& pack, std::uint32_t lod, Warnings& warnings) {
    return Exporter(pack, lod).run(warnings);
}

}  // namespace kiln::cooker
