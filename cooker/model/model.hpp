// What every importer produces and every later stage works on. Conventions are those of glTF.
#pragma once

#include <glm/gtc/quaternion.hpp>
#include <glm/mat4x4.hpp>
#include <map>
#include <optional>
#include <string>

#include <kiln/format/scene.hpp>

#include "cooker/base/bytes.hpp"
#include "cooker/base/diagnostics.hpp"
#include "cooker/base/strings.hpp"
#include "cooker/model/image.hpp"
#include "cooker/model/morph_target.hpp"
#include "formats/encodings.hpp"

namespace kiln::cooker {

inline constexpr std::array<Attribute, attribute_count> all_attributes = {
    Attribute::position, Attribute::normal, Attribute::uv0,     Attribute::tangent, Attribute::uv1,
    Attribute::color,    Attribute::joints, Attribute::weights, Attribute::joints1, Attribute::weights1};
inline constexpr Names<attribute_count> attribute_names = {"position", "normal", "uv0",     "tangent", "uv1",
                                                           "color",    "joints", "weights", "joints1", "weights1"};

/// Joints and their weights: the four strongest of a vertex, and the next four.
inline constexpr std::array influence_sets = {std::pair(Attribute::joints, Attribute::weights),
                                              std::pair(Attribute::joints1, Attribute::weights1)};

constexpr bool is_joints(Attribute attribute) {
    return attribute == Attribute::joints || attribute == Attribute::joints1;
}

constexpr bool is_weights(Attribute attribute) {
    return attribute == Attribute::weights || attribute == Attribute::weights1;
}

/// Floats for each vertex.
constexpr std::uint32_t width_of(Attribute attribute) {
    return std::array<std::uint32_t, attribute_count>{
        3, 3, 2, 4, 2, 4, 4, 4, 4, 4}[static_cast<std::size_t>(attribute)];
}

/// How a triangle gets the normals that its vertices lack. Any other value is a smoothing group.
inline constexpr std::uint32_t shade_flat = 0;
inline constexpr std::uint32_t shade_by_crease = no_index;

struct Mesh {
    std::string name;
    Topology topology = Topology::triangles;
    std::uint32_t material = no_index;
    std::uint32_t shading = shade_by_crease;
    std::array<std::vector<float>, attribute_count> attributes;  ///< Each is empty, or covers every vertex.
    std::vector<std::uint32_t> indices;
    std::vector<MorphTarget> morph_targets;
    std::map<std::uint32_t, std::uint32_t> variant_materials;  ///< By index into `Model::variants`.
    std::string extras{};                                      ///< JSON, or empty, here and elsewhere.
    bool has_lost_influences = false;                          ///< Its file gave some vertex more than eight.

    std::vector<float>& operator[](Attribute attribute) { return attributes[static_cast<std::size_t>(attribute)]; }
    const std::vector<float>& operator[](Attribute attribute) const {
        return attributes[static_cast<std::size_t>(attribute)];
    }
    [[nodiscard]] bool has(Attribute attribute) const { return !(*this)[attribute].empty(); }
    [[nodiscard]] std::uint32_t vertex_count() const { return count_of((*this)[Attribute::position]) / 3; }

    /// An attribute as vectors of its width.
    template <class Vector>
    std::span<Vector> view(Attribute attribute) {
        return {reinterpret_cast<Vector*>((*this)[attribute].data()), (*this)[attribute].size() / Vector::length()};
    }
    template <class Vector>
    [[nodiscard]] std::span<const Vector> view(Attribute attribute) const {
        return {reinterpret_cast<const Vector*>((*this)[attribute].data()),
                (*this)[attribute].size() / Vector::length()};
    }
    template <class Vector>
    void assign(Attribute attribute, const std::vector<Vector>& vectors) {
        (*this)[attribute].resize(vectors.size() * Vector::length());
        std::ranges::copy(vectors, view<Vector>(attribute).begin());
    }
    [[nodiscard]] std::span<const glm::vec3> positions() const { return view<glm::vec3>(Attribute::position); }
};

struct Node {
    std::string name;
    std::string extras;
    std::uint32_t parent = no_index;  ///< A parent comes before its children.
    Range meshes;
    std::uint32_t skin = no_index;
    std::uint32_t camera = no_index;
    std::uint32_t light = no_index;
    std::vector<float> weights;
    glm::vec3 translation{0};
    glm::quat rotation{1, 0, 0, 0};
    glm::vec3 scale{1};
    std::optional<glm::mat4> sheared;  ///< The local matrix, where the three parts above cannot express it.

    [[nodiscard]] glm::mat4 local_matrix() const;
    void set_local_matrix(const glm::mat4& matrix);
};

struct Scene {
    std::string name;
    std::vector<std::uint32_t> roots;
    std::string extras{};
};

struct Input {
    MaterialInput input = MaterialInput::transmission;
    Float3 factor{};
    std::optional<MapRecord> map;
};

struct Material {
    std::string name;
    std::string extensions;
    MaterialRecord values;                         ///< All but the text and `maps`.
    std::array<std::optional<MapRecord>, 5> maps;  ///< Here `texture` is an index into `Model::images`.
    std::vector<Input> inputs;                     ///< In the order of `MaterialInput`.
    std::string extras{};

    std::optional<MapRecord>& map(MapSlot slot) { return maps[static_cast<std::size_t>(slot)]; }
    [[nodiscard]] const std::optional<MapRecord>& map(MapSlot slot) const {
        return maps[static_cast<std::size_t>(slot)];
    }
};

/// A record whose name is not yet in a string table.
template <class Record>
struct Named {
    std::string name;
    Record values;
};

/// A vertex has 16 bits for the number of each.
inline constexpr std::size_t max_joints = 65536;

struct Skin {
    std::string name;
    std::vector<JointRecord> joints;
};

struct Channel {
    std::uint32_t node = 0;
    AnimatedProperty property = AnimatedProperty::translation;
    Interpolation interpolation = Interpolation::linear;
    std::uint32_t width = 0;
    std::vector<float> times;
    std::vector<float> values;
};

struct Clip {
    std::string name;
    std::vector<Channel> channels;
    float error = 0;                      ///< As in `ClipRecord`.
    float duration = 0;                   ///< It lasts at least this long, whatever its keys.
    std::optional<Channel> root_track{};  ///< Of X, Z and the angle about +Y.
};

/// Triangles for the CPU alone, and the nodes that have them.
struct CollisionShape {
    std::vector<glm::vec3> positions;
    std::vector<std::uint32_t> indices;
    std::vector<std::uint32_t> nodes;
};

/// What a file says of its own units and axes.
struct Frame {
    float metres = 1;   ///< In one unit.
    glm::mat3 turn{1};  ///< From its axes to +X right, +Y up and +Z front.
};

struct Model {
    std::vector<Mesh> meshes;
    std::vector<Node> nodes;
    std::vector<Scene> scenes;  ///< The first is the default. There is always one.
    std::vector<Material> materials;
    std::vector<Image> images;
    std::vector<Named<CameraRecord>> cameras;
    std::vector<Named<LightRecord>> lights;
    std::vector<Skin> skins;
    std::vector<Clip> clips;
    std::vector<std::string> variants;
    std::vector<CollisionShape> collision_shapes;  ///< No importer makes these.
    Frame declared;
    std::string extras;

    /// While it is imported: the images that references have led to, by their names and files.
    std::multimap<std::pair<std::string, fs::path>, std::uint32_t> image_numbers;
};

std::vector<glm::mat4> world_matrices(const Model& model);

/// For each node, whether it is part of that scene. The first is the default.
std::vector<bool> nodes_in_scene(const Model& model, std::size_t scene);

/// For each node, itself or the ancestor that it is only a part of. Importers add nodes with neither a name nor extras
/// below the artist's, for instances and geometric transforms.
std::vector<std::uint32_t> find_owning_nodes(const Model& model);

/// A scene of all nodes that have no parent.
Scene scene_of_all_roots(const Model& model);

/// Rebuilds the vertices so that new vertex `i` is old vertex `sources[i]`. Indices are the caller's to update.
void gather_vertices(Mesh& mesh, std::span<const std::uint32_t> sources);

/// A unit vector, or `otherwise` if `vector` has no direction.
glm::vec3 direction_or(glm::vec3 vector, glm::vec3 otherwise);

/// The lowest and the highest value of each component. Zeros if there are no vectors.
template <class Vector>
std::pair<Vector, Vector> bounds_of(std::span<const Vector> vectors) {
    Vector low = vectors.empty() ? Vector(0) : vectors[0];
    Vector high = low;
    for (const Vector& vector : vectors) {
        low = glm::min(low, vector);
        high = glm::max(high, vector);
    }
    return {low, high};
}

/// Between a record's arrays and vector or matrix types.
template <class To, class From>
To convert(const From& from) {
    static_assert(sizeof(To) == sizeof(From));
    return load<To>(reinterpret_cast<const std::byte*>(&from));
}

template <class Value>
std::vector<Value> gather(std::span<const Value> values, std::span<const std::uint32_t> sources) {
    std::vector<Value> gathered(sources.size());
    for (std::size_t at = 0; at < sources.size(); ++at) gathered[at] = values[sources[at]];
    return gathered;
}

}  // namespace kiln::cooker
