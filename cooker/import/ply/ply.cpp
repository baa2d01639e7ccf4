// Turns the elements of a PLY file into a model: one node, with a mesh for each material and kind of primitive.
#include <cmath>

#include "cooker/geometry/triangulate.hpp"
#include "cooker/import/frame.hpp"
#include "cooker/import/import.hpp"
#include "cooker/import/maps.hpp"
#include "cooker/import/ply/elements.hpp"

namespace kiln::cooker {
namespace ply {
namespace {

float to_float(double value) {
    return std::abs(value) < 3e38 ? static_cast<float>(value) : NAN;
}

/// Some properties that make up a vector. The first is null if the element lacks any that is needed.
template <int Width>
struct Columns {
    std::array<const Property*, Width> properties{};

    explicit operator bool() const { return properties[0] != nullptr; }

    [[nodiscard]] glm::vec<Width, double> wide(std::size_t row) const {
        glm::vec<Width, double> vector(1);
        for (int at = 0; at < Width && properties[at] != nullptr; ++at) vector[at] = properties[at]->values[row];
        return vector;
    }

    [[nodiscard]] glm::vec<Width, float> operator[](std::size_t row) const {
        glm::vec<Width, float> vector(1);
        for (int at = 0; at < Width && properties[at] != nullptr; ++at)
            vector[at] = to_float(properties[at]->values[row]);
        return vector;
    }
};

/// Colours, whose integers fill the range of their type, and whose floats run to 1 or to 255.
class Colors {
public:
    Colors() = default;
    explicit Colors(const Columns<4>& columns) : columns_(columns) {
        double largest = 0;
        for (int at = 0; at < 4 && columns.properties[at] != nullptr; ++at) {
            const Property& property = *columns.properties[at];
            if (at == 3) largest = 0;
            for (const double value : property.values) largest = std::max(largest, value);
            const bool is_wide = property.type.size == 2 || largest > 255;
            units_[at] = property.type.is_float && largest <= 2 ? 1 : is_wide && !property.type.is_float ? 65535 : 255;
            if (at == 2) units_ = {glm::vec3(units_.b), 1};
        }
    }

    explicit operator bool() const { return static_cast<bool>(columns_); }
    glm::vec4 operator[](std::size_t row) const { return columns_[row] / units_; }

private:
    Columns<4> columns_;
    glm::vec4 units_{1};
};

/// Finds properties by name, and remembers which were never asked for.
class Finder {
public:
    explicit Finder(const File& file) : file_(file) {}

    [[nodiscard]] std::uint32_t count(std::string_view element) const {
        const auto found = std::ranges::find(file_.elements, element, &Element::name);
        return found == file_.elements.end() ? 0 : found->count;
    }

    const Property* find(std::string_view element, std::string_view name, bool is_list) {
        const auto owner = std::ranges::find(file_.elements, element, &Element::name);
        if (owner == file_.elements.end()) return nullptr;
        const auto found = std::ranges::find(owner->properties, name, &Property::name);
        return found == owner->properties.end() || found->is_list() != is_list ? nullptr : *used_.insert(&*found).first;
    }

    const Property* corners_of(std::string_view element) {
        const Property* const usual = find(element, "vertex_indices", true);
        return usual != nullptr ? usual : find(element, "vertex_index", true);
    }

    /// The first of the `spellings`, each a list of names, of which the element has at least three or all.
    template <int Width>
    Columns<Width> columns(std::string_view element, std::initializer_list<std::string_view> spellings) {
        for (std::string_view spelling : spellings) {
            Columns<Width> found;
            for (const Property*& property : found.properties) property = find(element, take_word(spelling), false);
            if (std::count(found.properties.begin(), found.properties.begin() + std::min(Width, 3), nullptr) == 0)
                return found;
        }
        return {};
    }

    Colors colors(std::string_view element) {
        return Colors(columns<4>(
            element, {"red green blue alpha", "r g b a", "diffuse_red diffuse_green diffuse_blue diffuse_alpha"}));
    }

    void note_the_rest(const Location& where, Warnings& warnings) const {
        std::vector<std::string> names;
        for (const Element& element : file_.elements) {
            for (const Property& property : element.properties) {
                if (element.count != 0 && !used_.contains(&property))
                    names.push_back(element.name + '.' + property.name);
            }
        }
        constexpr std::size_t max_listed = 6;
        const std::vector<std::string_view> listed(
            names.begin(), names.begin() + static_cast<std::ptrdiff_t>(std::min(names.size(), max_listed)));
        if (!names.empty())
            warnings.note(where, "dropping the properties {}{}", join(listed),
                          names.size() > max_listed ? " and more" : "");
    }

private:
    const File& file_;
    std::set<const Property*> used_;
};

struct Corner {
    std::uint32_t vertex;
    std::uint32_t face = no_index;
    std::uint32_t place = 0;  ///< Within the face.
};

class Builder {
public:
    Builder(const File& file, const fs::path& path, Sources& sources)
        : file_(file),
          where_{path},
          sources_(sources),
          finder_(file),
          normals_(finder_.columns<3>("vertex", {"nx ny nz", "normal_x normal_y normal_z"})),
          uvs_(finder_.columns<2>("vertex", {"s t", "u v", "texture_u texture_v", "texture_s texture_t", "tx ty"})),
          colors_(finder_.colors("vertex")),
          face_uvs_(finder_.find("face", "texcoord", true)),
          face_colors_(colors_ ? Colors() : finder_.colors("face")) {}

    Model run() {
        const glm::dvec3 origin = read_positions();
        read_materials();
        read_faces();
        read_strips();
        if (parts_.empty()) read_edges_or_points();
        for (const auto& [key, corners] : parts_) model_.meshes.push_back(build(corners, key.first, key.second));
        model_.nodes.push_back({.meshes = {0, count_of(model_.meshes)}, .translation = origin});
        model_.scenes.push_back(scene_of_all_roots(model_));
        finder_.note_the_rest(where_, sources_.warnings);
        return std::move(model_);
    }

private:
    glm::dvec3 read_positions() {
        const Columns<3> columns = finder_.columns<3>("vertex", {"x y z"});
        if (!columns || finder_.count("vertex") == 0) fail(where_, "the file has no vertices with x, y and z");
        std::vector<glm::dvec3> wide(finder_.count("vertex"));
        for (std::size_t row = 0; row < wide.size(); ++row) wide[row] = columns.wide(row);
        // What is declared as float was no better before it was written as text.
        const bool are_floats = columns.properties[0]->type.size < 8;
        const glm::dvec3 origin = are_floats ? glm::dvec3(0) : choose_origin(wide, where_, sources_.warnings);
        for (const glm::dvec3& position : wide)
            positions_.push_back(fits_floats(position) ? glm::vec3(position - origin) : glm::vec3(NAN));
        return origin;
    }

    /// One for each image, or for each `material` element, or else one for all.
    void read_materials() {
        const Colors colors = finder_.colors("material");
        const std::size_t count =
            std::max<std::size_t>({file_.textures.size(), colors ? finder_.count("material") : 0, 1});
        for (std::size_t at = 0; at < count; ++at) {
            Material material{.values = {.metallic = 0, .double_sided = 1}};
            if (colors && at < finder_.count("material")) material.values.base_color = convert<Float4>(colors[at]);
            if (!file_.textures.empty()) {
                const std::size_t image = std::min(at, file_.textures.size() - 1);
                const Search search = image + 1 == file_.textures.size() ? Search::beside : Search::optional_image;
                material.map(MapSlot::base_color) = {
                    add_image_file(model_, file_.textures[image], where_, sources_, search)};
            }
            model_.materials.push_back(std::move(material));
        }
    }

    [[nodiscard]] std::uint32_t vertex_at(double index) const {
        if (!(index >= 0 && index < static_cast<double>(positions_.size())))
            fail(where_, "a face uses vertex {}, but the file has {}", index, positions_.size());
        return static_cast<std::uint32_t>(index);
    }

    void read_faces() {
        const Property* const faces = finder_.corners_of("face");
        if (faces == nullptr && finder_.count("face") != 0) fail(where_, "the faces have no list 'vertex_indices'");
        const bool has_materials = !file_.textures.empty() || finder_.count("material") != 0;
        const Columns<1> materials =
            has_materials ? finder_.columns<1>("face", {"texnumber", "material_index"}) : Columns<1>();
        std::vector<glm::vec3> outline;
        for (std::uint32_t face = 0; faces != nullptr && face < faces->ends.size(); ++face) {
            const std::span<const double> indices = faces->list(face);
            if (indices.empty()) continue;
            if (indices.size() > max_polygon_corners)
                fail(where_, "a face has more than {} corners", max_polygon_corners);
            const double number = materials ? materials.wide(face).x : 0;
            const bool has_material = number >= 0 && number < static_cast<double>(model_.materials.size());
            const auto topology = static_cast<Topology>(std::min<std::size_t>(indices.size(), 3) - 1);
            std::vector<Corner>& corners =
                parts_[{has_material ? static_cast<std::uint32_t>(number) : no_index, topology}];
            outline.clear();
            for (const double index : indices) outline.push_back(positions_[vertex_at(index)]);
            const auto add = [&](std::uint32_t place) { corners.push_back({vertex_at(indices[place]), face, place}); };
            if (indices.size() > 3) {
                std::ranges::for_each(triangulate(outline), add);
            } else {
                for (std::uint32_t place = 0; place < indices.size(); ++place) add(place);
            }
        }
    }

    /// A negative index starts a new strip.
    void read_strips() {
        const Property* const strips = finder_.corners_of("tristrips");
        for (std::size_t row = 0; strips != nullptr && row < strips->ends.size(); ++row) {
            const std::span<const double> indices = strips->list(row);
            for (std::size_t at = 0, run = 0; at < indices.size(); ++at) {
                run = indices[at] < 0 ? 0 : run + 1;
                if (run < 3) continue;
                for (const std::size_t back : {1 + run % 2, 2 - run % 2, std::size_t{0}})
                    parts_[{0, Topology::triangles}].push_back({vertex_at(indices[at - back])});
            }
        }
    }

    void read_edges_or_points() {
        const Columns<2> edges = finder_.columns<2>("edge", {"vertex1 vertex2"});
        for (std::size_t row = 0; edges && row < finder_.count("edge"); ++row) {
            for (const int end : {0, 1}) parts_[{0, Topology::lines}].push_back({vertex_at(edges.wide(row)[end])});
        }
        if (!parts_.empty()) return;
        std::vector<Corner>& points = parts_[{0, Topology::points}];
        for (std::uint32_t vertex = 0; vertex < positions_.size(); ++vertex) {
            if (!std::isnan(positions_[vertex].x)) points.push_back({vertex});
        }
        // Depth cameras mark the samples that they missed in this way.
        if (points.size() < positions_.size())
            sources_.warnings.add(where_, "dropping points whose positions are not numbers");
    }

    [[nodiscard]] glm::vec2 uv_of(const Corner& corner) const {
        const std::span<const double> own =
            face_uvs_ != nullptr && corner.face != no_index ? face_uvs_->list(corner.face) : std::span<const double>();
        const std::size_t at = std::size_t{2} * corner.place;
        const glm::vec2 uv = at + 1 < own.size() ? glm::vec2(to_float(own[at]), to_float(own[at + 1]))
                             : uvs_              ? uvs_[corner.vertex]
                                                 : glm::vec2(0);
        return {uv.x, 1 - uv.y};
    }

    [[nodiscard]] glm::vec4 color_of(const Corner& corner) const {
        return colors_ ? colors_[corner.vertex] : corner.face == no_index ? glm::vec4(1) : face_colors_[corner.face];
    }

    /// Unless faces have values of their own, the file's vertices serve as they are.
    [[nodiscard]] Mesh build(std::span<const Corner> corners, std::uint32_t material, Topology topology) const {
        Mesh mesh{.topology = topology, .material = material};
        const bool shares_vertices =
            face_uvs_ == nullptr && !face_colors_ && parts_.size() == 1 && topology != Topology::points;
        for (const Corner& corner : corners)
            mesh.indices.push_back(shares_vertices ? corner.vertex : count_of(mesh.indices));
        const auto fill = [&](Attribute attribute, auto value_of) {
            std::vector<decltype(value_of(corners[0]))> values(shares_vertices ? positions_.size() : corners.size());
            for (std::uint32_t at = 0; at < values.size(); ++at)
                values[at] = value_of(shares_vertices ? Corner{at} : corners[at]);
            mesh.assign(attribute, values);
        };
        fill(Attribute::position, [&](const Corner& corner) { return positions_[corner.vertex]; });
        if (normals_) fill(Attribute::normal, [&](const Corner& corner) { return normals_[corner.vertex]; });
        if (uvs_ || face_uvs_ != nullptr) fill(Attribute::uv0, [&](const Corner& corner) { return uv_of(corner); });
        if (colors_ || face_colors_) fill(Attribute::color, [&](const Corner& corner) { return color_of(corner); });
        return mesh;
    }

    const File& file_;
    Location where_;
    Sources& sources_;
    Finder finder_;
    Columns<3> normals_;
    Columns<2> uvs_;
    Colors colors_;
    const Property* face_uvs_;
    Colors face_colors_;
    std::vector<glm::vec3> positions_;
    std::map<std::pair<std::uint32_t, Topology>, std::vector<Corner>> parts_;
    Model model_;
};

}  // namespace
}  // namespace ply

Model import_ply(const SourceFile& file, Sources& sources) {
    return ply::Builder(ply::parse(file), file.path, sources).run();
}

}  // namespace kiln::cooker
