#include <numeric>

#include "cooker/base/threads/parallel.hpp"
#include "cooker/import/extras.hpp"
#include "cooker/import/gltf/parts.hpp"
#include "cooker/model/influences.hpp"

namespace kiln::cooker::gltf {
namespace {

enum class Mode : std::uint32_t { points, lines, line_loop, line_strip, triangles, triangle_strip, triangle_fan };

Topology topology_of(Mode mode) {
    return mode == Mode::points ? Topology::points : mode < Mode::triangles ? Topology::lines : Topology::triangles;
}

std::vector<std::uint32_t> to_list(std::vector<std::uint32_t> in, Mode mode) {
    std::vector<std::uint32_t> out;
    if (mode == Mode::line_loop || mode == Mode::line_strip) {
        for (std::size_t at = 1; at < in.size(); ++at) out.insert(out.end(), {in[at - 1], in[at]});
        if (mode == Mode::line_loop && in.size() > 1) out.insert(out.end(), {in.back(), in.front()});
    } else if (mode == Mode::triangle_strip) {
        for (std::size_t at = 0; at + 2 < in.size(); ++at)
            out.insert(out.end(), {in[at], in[at + 1 + at % 2], in[at + 2 - at % 2]});
    } else if (mode == Mode::triangle_fan) {
        for (std::size_t at = 0; at + 2 < in.size(); ++at) out.insert(out.end(), {in[at + 1], in[at + 2], in[0]});
    } else {
        return in;
    }
    return out;
}

class PrimitiveReader {
public:
    PrimitiveReader(const Document& document, const Json& primitive, Warnings& warnings)
        : document_(document), primitive_(primitive), attributes_(primitive["attributes"]), warnings_(warnings) {}

    Mesh read(const Json& owner, std::size_t material_count, std::size_t variant_count) {
        Mesh mesh{.name = owner.name(), .shading = shade_flat};
        if (!attributes_["POSITION"]) {
            warnings_.add({document_.path}, "skipping primitives that have no POSITION");
            return mesh;
        }
        if (const Json material = primitive_["material"]) mesh.material = material.index(material_count, "material");
        for (const Json& mapping : primitive_.extension("KHR_materials_variants")["mappings"].items()) {
            for (const Json& variant : mapping["variants"].items())
                mesh.variant_materials[variant.index(variant_count, "variant")] =
                    mapping["material"].index(material_count, "material");
        }
        read_indices(mesh);
        if (mesh.indices.empty()) return mesh;
        for (const Attribute attribute : all_attributes) {
            if (attribute < Attribute::joints) mesh[attribute] = read_attribute(attribute);
        }
        if (!mesh.has(Attribute::normal)) mesh[Attribute::tangent].clear();
        read_influences(mesh);
        read_morph_targets(mesh, owner);
        mesh.extras = join_extras(owner["extras"].text(), primitive_["extras"].text());
        document_.charge_memory(mesh.extras.size(), primitive_);
        for (const auto& [semantic, accessor] : attributes_.members()) {
            if (contains(semantic_names, semantic) || semantic.starts_with("JOINTS_") ||
                semantic.starts_with("WEIGHTS_"))
                continue;
            warnings_.add({document_.path}, "dropping the attribute {}", excerpt(semantic));
        }
        return mesh;
    }

private:
    void read_indices(Mesh& mesh) {
        Mode mode = primitive_["mode"] ? static_cast<Mode>(primitive_["mode"].index(7, "mode")) : Mode::triangles;
        std::vector<std::uint32_t> indices;
        if (const Json extension = primitive_.extension("KHR_draco_mesh_compression")) {
            draco_ = decode_draco(document_, primitive_, extension);
            vertex_count_ = draco_.vertex_count;
            indices = std::move(draco_.indices);
            mode = Mode::triangles;
        } else {
            vertex_count_ = Accessor(document_, attributes_["POSITION"]).count;
            if (primitive_["indices"]) {
                indices = Accessor(document_, primitive_["indices"]).indices();
            } else {
                document_.charge_memory(vertex_count_ * 16, primitive_);
                indices.resize(vertex_count_);
                std::iota(indices.begin(), indices.end(), 0);
            }
        }
        std::uint32_t last = 0;
        for (const std::uint32_t index : indices) last = std::max(last, index);
        if (!indices.empty() && last >= vertex_count_)
            primitive_.fail("uses vertex {}, but has {} vertices", last, vertex_count_);

        mesh.topology = topology_of(mode);
        mesh.indices = to_list(std::move(indices), mode);
        if (const std::size_t spare = mesh.indices.size() % indices_per_primitive(mesh.topology); spare != 0) {
            warnings_.add({document_.path}, "dropping indices that make no whole triangle or line");
            mesh.indices.resize(mesh.indices.size() - spare);
        }
        if (draco_.attributes.empty() && mesh.indices.size() < vertex_count_) select_rows(mesh.indices);
    }

    /// Many primitives may share one large accessor, so each reads only the vertices that it uses.
    void select_rows(std::vector<std::uint32_t>& indices) {
        rows_ = indices;
        std::ranges::sort(rows_);
        rows_.erase(std::unique(rows_.begin(), rows_.end()), rows_.end());
        for (std::uint32_t& index : indices)
            index = static_cast<std::uint32_t>(std::ranges::lower_bound(rows_, index) - rows_.begin());
    }

    /// Throws unless it has an element for each vertex.
    [[nodiscard]] const Accessor& with_vertex_count(const Accessor& accessor) const {
        if (accessor.count != vertex_count_)
            accessor.json.fail("has {} elements, but its primitive has {} vertices", accessor.count, vertex_count_);
        return accessor;
    }

    /// With `width` floats for each vertex. A colour may have one fewer, and then gets an alpha of one.
    std::vector<float> read_semantic(const std::string& semantic, std::uint32_t width) {
        if (!attributes_[semantic]) return {};
        const Accessor accessor(document_, attributes_[semantic]);
        accessor.require_width(semantic == "COLOR_0" ? 3 : width, width);
        const auto decoded = draco_.attributes.find(semantic);
        std::vector<float> values =
            decoded != draco_.attributes.end() ? std::move(decoded->second) : with_vertex_count(accessor).floats(rows_);
        if (accessor.width == width) return values;
        std::vector<float> widened(values.size() / 3 * 4, 1);
        for (std::size_t at = 0; at < values.size(); ++at) widened[at / 3 * 4 + at % 3] = values[at];
        return widened;
    }

    std::vector<float> read_attribute(Attribute attribute) {
        return read_semantic(std::string(name_in(semantic_names, attribute)), width_of(attribute));
    }

    void read_influences(Mesh& mesh) {
        std::optional<Influences> influences;
        for (int set = 0; attributes_[fmt::format("JOINTS_{}", set)]; ++set) {
            const std::vector<float> joints = read_semantic(fmt::format("JOINTS_{}", set), 4);
            const std::vector<float> weights = read_semantic(fmt::format("WEIGHTS_{}", set), 4);
            if (weights.empty()) attributes_.fail("has JOINTS_{0} but no WEIGHTS_{0}", set);
            if (!influences) influences.emplace(joints.size() / 4);
            for (std::size_t at = 0; at < joints.size(); ++at) {
                if (weights[at] > 0 && !(joints[at] >= 0 && joints[at] <= 65535))
                    attributes_.fail("has joint number {}", joints[at]);
                influences->add(at / 4, joints[at], weights[at]);
            }
        }
        if (influences) influences->assign_to(mesh);
    }

    void read_morph_targets(Mesh& mesh, const Json& owner) const {
        const std::vector<Json> targets = primitive_["targets"].items();
        if (targets.empty()) return;
        const std::vector<float> weights = owner["weights"].numbers();
        const Json listed = owner["extras"].is_object() ? owner["extras"]["targetNames"] : Json();
        const std::vector<Json> names = listed.is_array() ? listed.items() : std::vector<Json>();
        for (std::size_t index = 0; index < targets.size(); ++index) {
            // A byte for each vertex stands for the time that later stages spend on any target.
            document_.charge_memory(sizeof(MorphTarget) + mesh.vertex_count(), targets[index]);
            MorphTarget& target = mesh.morph_targets.emplace_back();
            if (index < names.size() && names[index].is_string()) target.name = names[index].string();
            if (index < weights.size()) target.weight = weights[index];
            for (const auto& [semantic, reference] : targets[index].members()) {
                const auto member = semantic == "POSITION"  ? &MorphDelta::position
                                    : semantic == "NORMAL"  ? &MorphDelta::normal
                                    : semantic == "TANGENT" ? &MorphDelta::tangent
                                                            : nullptr;
                if (member == nullptr) {
                    warnings_.add({document_.path}, "dropping morph targets' {}", excerpt(semantic));
                    continue;
                }
                target.set(member, with_vertex_count(Accessor(document_, reference)).nonzero_vectors(rows_));
            }
            document_.charge_memory(bytes_of(target.deltas).size(), targets[index]);
        }
    }

    const Document& document_;
    const Json& primitive_;
    Json attributes_;
    Warnings& warnings_;
    DracoPrimitive draco_;
    std::size_t vertex_count_ = 0;
    std::vector<std::uint32_t> rows_;  ///< Empty: all vertices.
};

}  // namespace

std::vector<Range> read_meshes(const Document& document, Warnings& warnings, Model& model) {
    const std::vector<Json> meshes = document.root["meshes"].items();
    std::vector<Range> ranges;
    std::vector<std::pair<const Json*, Json>> primitives;
    for (const Json& mesh : meshes) {
        const std::uint32_t first = count_of(primitives);
        for (Json& primitive : mesh["primitives"].items()) primitives.emplace_back(&mesh, std::move(primitive));
        ranges.push_back({first, count_of(primitives) - first});
    }
    model.meshes.resize(primitives.size());
    parallel_for(primitives.size(), [&](std::size_t index) {
        const auto& [owner, primitive] = primitives[index];
        model.meshes[index] =
            PrimitiveReader(document, primitive, warnings).read(*owner, model.materials.size(), model.variants.size());
    });
    return ranges;
}

}  // namespace kiln::cooker::gltf
