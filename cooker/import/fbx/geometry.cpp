#include "cooker/import/fbx/geometry.hpp"

#include <glm/gtc/type_ptr.hpp>

#include "cooker/base/threads/parallel.hpp"
#include "cooker/geometry/triangulate.hpp"
#include "cooker/import/fbx/layers.hpp"

namespace kiln::cooker::fbx {
namespace {

struct LayerKind {
    std::string_view element;
    std::size_t number;
    std::string_view values;
    std::size_t width;
    float otherwise = 0;
};

enum LayerName : std::uint8_t { normals, uv0, uv1, colors, tangents, binormals };

constexpr std::array<LayerKind, 6> layer_kinds = {{{"LayerElementNormal", 0, "Normals", 3},
                                                   {"LayerElementUV", 0, "UV", 2},
                                                   {"LayerElementUV", 1, "UV", 2},
                                                   {"LayerElementColor", 0, "Colors", 4, 1},
                                                   {"LayerElementTangent", 0, "Tangents", 3},
                                                   {"LayerElementBinormal", 0, "Binormals", 3}}};

using Layers = std::array<CornerValues, layer_kinds.size()>;

/// Those that have values.
std::vector<const Element*> filled_layers(const Object& object, const LayerKind& kind) {
    std::vector<const Element*> layers = layers_of(object, kind.element);
    std::erase_if(layers, [&](const Element* layer) { return !(*layer)[kind.values]; });
    return layers;
}

Layers read_layers(const Document& document, const Object& object, const Polygons& polygons) {
    Layers layers;
    parallel_for(layers.size(), [&](std::size_t at) {
        const LayerKind& kind = layer_kinds[at];
        const std::vector<const Element*> found = filled_layers(object, kind);
        if (kind.number < found.size())
            layers[at] = read_corner_values(document, polygons, *found[kind.number], kind.values,
                                            std::vector(kind.width, kind.otherwise));
        if (at == uv1 && found.size() > 2) document.note("dropping UV sets after the second");
        if (at == colors && found.size() > 1) document.note("dropping colour sets after the first");
    });
    if (!layers[normals] || !layers[tangents] || !layers[binormals]) layers[tangents] = layers[binormals] = {};
    if (!layers[normals]) layers[normals] = normals_from_smoothing(document, object, polygons);
    return layers;
}

/// Gives each corner a vertex of its part, shared with earlier corners at its point that have the same values.
class VertexFinder {
public:
    VertexFinder(const Polygons& polygons, const Layers& layers)
        : polygons_(polygons), newest_(polygons.points.size(), no_index) {
        for (const CornerValues& layer : layers) {
            if (layer) layers_.push_back(&layer);
        }
        known_.reserve(polygons.points.size());
    }

    /// `first_corners` has the corner of each vertex that the part has so far.
    std::uint32_t find(std::uint32_t corner, std::uint32_t part, std::vector<std::uint32_t>& first_corners) {
        // Beyond this many, equal vertices are left for the later welding to find, which keeps the time linear.
        constexpr int max_tries = 16;
        std::uint32_t& newest = newest_[polygons_.corners[corner]];
        int tries = 0;
        for (std::uint32_t at = newest; at != no_index && ++tries <= max_tries; at = known_[at].older) {
            if (known_[at].part == part && are_equal(known_[at].corner, corner)) return known_[at].vertex;
        }
        known_.push_back({corner, part, count_of(first_corners), std::exchange(newest, count_of(known_))});
        first_corners.push_back(corner);
        return known_.back().vertex;
    }

private:
    struct Known {
        std::uint32_t corner;
        std::uint32_t part;
        std::uint32_t vertex;
        std::uint32_t older;  ///< At the same point.
    };

    [[nodiscard]] bool are_equal(std::uint32_t a, std::uint32_t b) const {
        return std::ranges::all_of(layers_, [&](const CornerValues* layer) {
            return std::equal((*layer)[a], (*layer)[a] + layer->width, (*layer)[b]);
        });
    }

    const Polygons& polygons_;
    std::vector<const CornerValues*> layers_;
    std::vector<std::uint32_t> newest_;  ///< For each point.
    std::vector<Known> known_;
};

void add_polygon(Mesh& mesh, std::span<const std::uint32_t> vertices, std::span<const glm::vec3> outline) {
    if (vertices.size() <= 3) {
        for (const std::uint32_t vertex : vertices) mesh.indices.push_back(vertex);
    } else if (vertices.size() == 4 && splits_from_first_corner(outline)) {
        for (const std::size_t at : {0, 1, 2, 0, 2, 3}) mesh.indices.push_back(vertices[at]);
    } else {
        for (const std::uint32_t at : triangulate(outline)) mesh.indices.push_back(vertices[at]);
    }
}

/// The parts have only their indices, and in `points` the corner of each vertex.
std::vector<Part> sort_polygons(const Polygons& polygons, const Layers& layers, std::span<const std::int32_t> slots) {
    std::vector<Part> parts;
    std::map<std::pair<std::int32_t, Topology>, std::uint32_t> known;
    VertexFinder finder(polygons, layers);
    std::vector<std::uint32_t> vertices;
    std::vector<glm::vec3> outline;
    for (std::uint32_t polygon = 0; polygon < polygons.count(); ++polygon) {
        const Range corners = polygons.corners_of(polygon);
        const std::int32_t slot = slots.empty() ? 0 : slots[std::min<std::size_t>(polygon, slots.size() - 1)];
        const auto topology = static_cast<Topology>(std::min(corners.count, 3U) - 1);
        const std::uint32_t part = known.try_emplace({slot, topology}, count_of(parts)).first->second;
        if (part == parts.size()) parts.push_back({slot, {.topology = topology}});
        vertices.clear();
        outline.clear();
        for (std::uint32_t corner = corners.first; corner < corners.end(); ++corner) {
            vertices.push_back(finder.find(corner, part, parts[part].points));
            outline.push_back(polygons.points[polygons.corners[corner]]);
        }
        add_polygon(parts[part].mesh, vertices, outline);
    }
    return parts;
}

void fill_vertices(Part& part, const Polygons& polygons, const Layers& layers) {
    const std::vector<std::uint32_t> corners =
        std::exchange(part.points, gather<std::uint32_t>(polygons.corners, part.points));
    Mesh& mesh = part.mesh;
    const auto fill = [&](Attribute attribute, auto value_of) {
        mesh[attribute].resize(corners.size() * width_of(attribute));
        std::ranges::transform(corners, mesh.view<decltype(value_of(0U))>(attribute).begin(), value_of);
    };
    const auto vector = [&](LayerName layer, std::uint32_t corner) { return glm::make_vec3(layers[layer][corner]); };
    fill(Attribute::position, [&](std::uint32_t corner) { return polygons.points[polygons.corners[corner]]; });
    if (layers[normals]) fill(Attribute::normal, [&](std::uint32_t corner) { return vector(normals, corner); });
    if (layers[colors])
        fill(Attribute::color, [&](std::uint32_t corner) { return glm::make_vec4(layers[colors][corner]); });
    for (const LayerName set : {uv0, uv1}) {
        const auto flipped = [&](std::uint32_t corner) {
            return glm::vec2(layers[set][corner][0], 1 - layers[set][corner][1]);
        };
        if (layers[set]) fill(set == uv0 ? Attribute::uv0 : Attribute::uv1, flipped);
    }
    if (!layers[tangents]) return;
    fill(Attribute::tangent, [&](std::uint32_t corner) {
        const float side =
            glm::dot(glm::cross(vector(normals, corner), vector(tangents, corner)), vector(binormals, corner));
        return glm::vec4(vector(tangents, corner), side < 0 ? -1 : 1);
    });
}

Geometry read_mesh(const Document& document, const Object& object) {
    const Polygons polygons = read_polygons(document, object);
    const Layers layers = read_layers(document, object, polygons);
    const Element& materials = object["LayerElementMaterial"];
    std::vector<std::int32_t> slots = document.numbers<std::int32_t>(materials["Materials"]);
    if (materials["MappingInformationType"].text() == "AllSame" && !slots.empty()) slots = {slots.front()};

    Geometry geometry{sort_polygons(polygons, layers, slots), count_of(polygons.points)};
    geometry.origin = polygons.origin;
    for (Part& part : geometry.parts) fill_vertices(part, polygons, layers);
    for (const Element* layer : filled_layers(object, layer_kinds[uv0]))
        geometry.uv_sets.push_back((*layer)["Name"].text());
    return geometry;
}

/// The last point of each stretch has its bits inverted.
Geometry read_line(const Document& document, const Object& object) {
    const std::vector<glm::vec3> points = read_points(document, object["Points"]);
    const auto indices = document.numbers<std::int32_t>(object["PointsIndex"]);
    Part part{.mesh = {.topology = Topology::lines}};
    for (std::uint32_t at = 0; at < indices.size(); ++at) {
        part.points.push_back(indices[at] < 0 ? ~indices[at] : indices[at]);
        if (part.points.back() >= points.size())
            fail(document.where(object), "line '{}' uses point {}, but there are {}", object.name, part.points.back(),
                 points.size());
        if (at != 0 && indices[at - 1] >= 0) part.mesh.indices.insert(part.mesh.indices.end(), {at - 1, at});
    }
    if (part.mesh.indices.empty()) return {};
    part.mesh.assign(Attribute::position, gather<glm::vec3>(points, part.points));
    return {{std::move(part)}, count_of(points)};
}

}  // namespace

Geometry read_geometry(const Document& document, const Object& object) {
    return object.subtype == "Line" ? read_line(document, object) : read_mesh(document, object);
}

}  // namespace kiln::cooker::fbx
