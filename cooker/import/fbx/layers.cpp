#include "cooker/import/fbx/layers.hpp"

#include <numeric>

#include "cooker/geometry/triangulate.hpp"
#include "cooker/import/frame.hpp"

namespace kiln::cooker::fbx {
namespace {

/// For each corner, its place in a layer's list of `size` entries. Empty for a mapping that corners cannot have.
std::vector<std::uint32_t> places_of(const Polygons& polygons, std::string_view mapping, std::size_t size) {
    if (contains(Names<3>{"ByVertice", "ByVertex", "ByControlPoint"}, mapping)) return polygons.corners;
    std::vector<std::uint32_t> places(polygons.corners.size());
    // Some exporters say polygon and mean corner.
    if (mapping == "ByPolygonVertex" || (mapping == "ByPolygon" && size == places.size())) {
        std::iota(places.begin(), places.end(), 0);
    } else if (mapping == "ByPolygon") {
        for (std::uint32_t polygon = 0; polygon < polygons.count(); ++polygon)
            std::fill_n(&places[polygons.starts[polygon]], polygons.corners_of(polygon).count, polygon);
    } else if (mapping != "AllSame") {
        return {};
    }
    return places;
}

/// The values `Colors` have `ColorIndex`, and `Normals` have `NormalsIndex` or `NormalIndex`.
const Element& indices_of(const Element& layer, std::string_view name) {
    const Element& whole = layer[std::string(name) + "Index"];
    return whole ? whole : layer[std::string(name.substr(0, name.size() - 1)) + "Index"];
}

/// As in a building at its place on the map. Floats then have fewer than a thousand steps across it.
bool are_far_away(std::span<const glm::vec3> points) {
    constexpr float max_distance_in_sizes = 16384;
    const auto [low, high] = bounds_of(points);
    const auto largest = [](glm::vec3 parts) { return std::max({parts.x, parts.y, parts.z}); };
    return largest(glm::max(-low, high)) > max_distance_in_sizes * largest(high - low);
}

void measure_from_nearby(const Document& document, const Object& geometry, Polygons& polygons) {
    const std::vector<double> numbers = document.numbers<double>(geometry["Vertices"]);
    const std::span wide(reinterpret_cast<const glm::dvec3*>(numbers.data()), numbers.size() / 3);
    polygons.origin = choose_origin(wide, document.where(geometry), document.warnings);
    for (std::size_t at = 0; at < wide.size(); ++at) {
        if (fits_floats(wide[at])) polygons.points[at] = wide[at] - polygons.origin;
    }
}

}  // namespace

std::vector<glm::vec3> read_points(const Document& document, const Element& element) {
    const std::vector<float> numbers = document.numbers<float>(element);
    if (numbers.size() % 3 != 0)
        fail({document.path, element.line}, "'{}' does not have three numbers for each point", element.name);
    std::vector<glm::vec3> points(numbers.size() / 3);
    std::ranges::copy(bytes_of(numbers), reinterpret_cast<std::byte*>(points.data()));
    return points;
}

Polygons read_polygons(const Document& document, const Object& geometry) {
    Polygons polygons{read_points(document, geometry["Vertices"]), {}, {0}};
    if (are_far_away(polygons.points)) measure_from_nearby(document, geometry, polygons);
    const auto indices = document.numbers<std::int32_t>(geometry["PolygonVertexIndex"]);
    polygons.corners.resize(indices.size());
    for (std::uint32_t at = 0; at < indices.size(); ++at) {
        // The last corner of a polygon has its bits inverted.
        const bool is_last = indices[at] < 0;
        const std::uint32_t point = polygons.corners[at] = is_last ? ~indices[at] : indices[at];
        if (point >= polygons.points.size())
            fail(document.where(geometry), "a polygon of '{}' uses vertex {}, but there are {}", geometry.name, point,
                 polygons.points.size());
        if (at - polygons.starts.back() >= max_polygon_corners)
            fail(document.where(geometry), "a polygon of '{}' has more than {} corners", geometry.name,
                 max_polygon_corners);
        if (is_last || at + 1 == indices.size()) polygons.starts.push_back(at + 1);
    }
    return polygons;
}

std::vector<const Element*> layers_of(const Object& geometry, std::string_view kind) {
    std::vector<const Element*> layers;
    for (const Element& child : geometry.element->children) {
        if (child.name == kind) layers.push_back(&child);
    }
    std::ranges::stable_sort(layers, {}, [](const Element* layer) { return layer->integer(); });
    return layers;
}

CornerValues read_corner_values(const Document& document, const Polygons& polygons, const Element& layer,
                                std::string_view name, std::span<const float> otherwise) {
    CornerValues read{otherwise.size(), document.numbers<float>(layer[name])};
    const auto count = static_cast<std::uint32_t>(read.values.size() / read.width);
    if (count == 0) return {};
    const bool is_direct = layer["ReferenceInformationType"].text() == "Direct";
    const auto indices =
        is_direct ? std::vector<std::int32_t>() : document.numbers<std::int32_t>(indices_of(layer, name));
    document.charge_memory(polygons.corners.size() * sizeof(std::uint32_t));
    read.rows = places_of(polygons, layer["MappingInformationType"].text(), indices.empty() ? count : indices.size());
    if (read.rows.size() != polygons.corners.size())
        document.note("dropping a layer of '{}', whose mapping is unknown", name);

    bool has_bad_indices = false;
    for (std::uint32_t& row : read.rows) {
        // Minus one is the proper way to say that a corner has no value.
        const std::int64_t index = indices.empty()        ? std::int64_t{row}
                                   : row < indices.size() ? std::int64_t{indices[row]}
                                                          : std::int64_t{count};
        has_bad_indices |= index < -1 || index >= count;
        row = index >= 0 && index < count ? static_cast<std::uint32_t>(index) : count;
    }
    if (has_bad_indices) document.note("some corners refer to '{}' that are not there, and go without", name);
    read.values.resize(count * read.width);
    read.values.insert(read.values.end(), otherwise.begin(), otherwise.end());
    return read;
}

}  // namespace kiln::cooker::fbx
