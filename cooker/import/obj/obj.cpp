// Turns a parsed OBJ file into a model: a node for each object and group, and a mesh for each of their materials.

#include "cooker/base/threads/parallel.hpp"
#include "cooker/files/text_decoder.hpp"
#include "cooker/geometry/normals.hpp"
#include "cooker/geometry/triangulate.hpp"
#include "cooker/import/frame.hpp"
#include "cooker/import/import.hpp"
#include "cooker/import/obj/materials.hpp"
#include "cooker/import/obj/parser.hpp"
#include "cooker/model/numbering.hpp"

namespace kiln::cooker {
namespace obj {
namespace {

/// Consecutive elements with nothing changed between them.
struct Run {
    std::shared_ptr<const Block> block;  ///< Freed with its last run, so that the meshes can take its memory.
    std::span<const Element> elements;
    std::uint32_t shading;
};

/// What becomes one mesh.
struct Part {
    std::uint32_t material;
    Topology topology;
    std::vector<Run> runs;
    std::vector<Corner> corners;  ///< Of a plain list of primitives.
    std::vector<std::uint32_t> shading;
};

struct Group {
    std::string name;
    std::vector<Part> parts;
};

struct Object {
    std::string name;
    std::vector<Group> groups;
    std::vector<glm::vec3> generated_normals;  ///< Numbered after the file's.
};

/// Sorts elements into objects, groups and parts, each in order of first appearance.
class Sorter {
public:
    Sorter(const fs::path& path, MaterialLibraries& libraries, Model& model)
        : path_(path), libraries_(libraries), model_(model) {}

    std::vector<Object> objects;

    void add(const std::shared_ptr<const Block>& shared) {
        const Block& block = *shared;
        std::size_t done = 0;
        const auto add_until = [&](std::size_t end) {
            while (done < end) {
                const std::size_t first = done;
                while (done < end && block.elements[done].topology == block.elements[first].topology) ++done;
                part(block.elements[first].topology)
                    .runs.push_back({shared, std::span(block.elements).subspan(first, done - first), shading_});
            }
        };
        for (const Change& change : block.changes) {
            add_until(change.next_element);
            apply(change);
        }
        add_until(block.elements.size());
    }

private:
    void apply(const Change& change) {
        if (change.kind == Change::Kind::object) {
            object_ = change.value;
            group_.clear();
        } else if (change.kind == Change::Kind::group) {
            group_ = change.value;
        } else if (change.kind == Change::Kind::material) {
            material_ = change.value.empty() || change.value == "(null)" ? nullptr : &change;
        } else if (change.kind == Change::Kind::smoothing) {
            const std::string_view group = trim(split(change.value, '#')[0]);
            shading_ = parse_unsigned(group).value_or(to_lower(group) == "on" ? 1 : shade_flat);
        }
    }

    template <class Item, class Key>
    static std::size_t find_or_add(std::map<Key, std::size_t>& known, Key key, std::vector<Item>& items, Item item) {
        const auto [entry, is_new] = known.try_emplace(std::move(key), items.size());
        if (is_new) items.push_back(std::move(item));
        return entry->second;
    }

    Part& part(Topology topology) {
        const std::uint32_t material =
            material_ == nullptr ? no_index : libraries_.use(material_->value, {path_, material_->line}, model_);
        const std::size_t object = find_or_add(known_objects_, object_, objects, {object_});
        std::vector<Group>& groups = objects[object].groups;
        const std::size_t group = find_or_add(known_groups_, {object, group_}, groups, {group_});
        std::vector<Part>& parts = groups[group].parts;
        return parts[find_or_add(known_parts_, {object, group, material, topology}, parts, {material, topology})];
    }

    const fs::path& path_;
    MaterialLibraries& libraries_;
    Model& model_;
    std::string object_;
    std::string group_;
    const Change* material_ = nullptr;
    std::uint32_t shading_ = shade_by_crease;
    std::map<std::string, std::size_t> known_objects_;
    std::map<std::pair<std::size_t, std::string>, std::size_t> known_groups_;
    std::map<std::tuple<std::size_t, std::size_t, std::uint32_t, Topology>, std::size_t> known_parts_;
};

class Builder {
public:
    Builder(const File& file, const fs::path& path, Warnings& warnings)
        : origin(choose_origin(file.positions, {path}, warnings)), file_(file), path_(path), warnings_(warnings) {}

    const glm::dvec3 origin;

    void expand(Part& part) const {
        std::vector<glm::vec3> outline;
        for (const Run& run : part.runs) {
            for (const Element& element : run.elements) {
                const std::span corners =
                    std::span(run.block->corners).subspan(element.first_corner, element.corner_count);
                for (const Corner& corner : corners) {
                    if (fits_floats(file_.positions[corner.position])) continue;
                    fail({path_, element.line}, "face uses vertex {}, whose position is not a finite number",
                         corner.position + 1);
                }
                if (part.topology == Topology::lines) {
                    for (std::size_t at = 1; at < corners.size(); ++at)
                        part.corners.insert(part.corners.end(), {corners[at - 1], corners[at]});
                } else if (part.topology == Topology::points || corners.size() == 3) {
                    for (const Corner& corner : corners) part.corners.push_back(corner);
                } else {
                    outline.clear();
                    for (const Corner& corner : corners) outline.push_back(position(corner));
                    for (const std::uint32_t at : triangulate(outline)) part.corners.push_back(corners[at]);
                }
            }
            if (part.topology == Topology::triangles) part.shading.resize(part.corners.size() / 3, run.shading);
        }
    }

    /// Done for the whole object, since a smooth surface may run through several groups and materials.
    void supply_normals(Object& object, float crease_angle) const {
        std::vector<Part*> parts;
        bool lacks_any = false;
        for (Group& group : object.groups) {
            for (Part& part : group.parts) {
                lacks_any |= discard_bad_normals(part) && part.topology == Topology::triangles;
                if (part.topology == Topology::triangles) parts.push_back(&part);
            }
        }
        if (!lacks_any) return;

        std::vector<glm::vec3> corners;
        std::vector<std::uint32_t> shading;
        for (const Part* part : parts) {
            for (const Corner& corner : part->corners) corners.push_back(position(corner));
            shading.insert(shading.end(), part->shading.begin(), part->shading.end());
        }
        object.generated_normals = corner_normals(corners, shading, crease_angle);
        std::uint32_t number = count_of(file_.normals);
        for (Part* part : parts) {
            for (Corner& corner : part->corners) {
                if (corner.normal == no_index) corner.normal = number;
                ++number;
            }
        }
    }

    [[nodiscard]] Mesh build(const Part& part, const Object& object) const {
        Mesh mesh{.topology = part.topology, .material = part.material};
        Numbering numbering = number_rows(bytes_of(part.corners), sizeof(Corner));
        const std::vector<Corner> vertices = gather<Corner>(part.corners, numbering.firsts);
        mesh.indices = std::move(numbering.numbers);

        const auto fill = [&](Attribute attribute, auto value_of) {
            mesh[attribute].resize(vertices.size() * width_of(attribute));
            std::ranges::transform(vertices, mesh.view<decltype(value_of(Corner()))>(attribute).begin(), value_of);
        };
        const auto any_has = [&](std::uint32_t Corner::*member) {
            return std::ranges::any_of(vertices, [&](const Corner& corner) { return corner.*member != no_index; });
        };
        fill(Attribute::position, [&](const Corner& corner) { return position(corner); });
        if (any_has(&Corner::uv)) {
            fill(Attribute::uv0,
                 [&](const Corner& corner) { return corner.uv == no_index ? glm::vec2(0) : file_.uvs[corner.uv]; });
        }
        if (any_has(&Corner::normal)) {
            fill(Attribute::normal, [&](const Corner& corner) {
                if (corner.normal == no_index) return glm::vec3(0, 1, 0);
                const std::size_t given = file_.normals.size();
                return corner.normal < given ? file_.normals[corner.normal]
                                             : object.generated_normals[corner.normal - given];
            });
        }
        if (!file_.colors.empty())
            fill(Attribute::color, [&](const Corner& corner) { return file_.colors[corner.position]; });
        return mesh;
    }

private:
    [[nodiscard]] glm::vec3 position(const Corner& corner) const { return file_.positions[corner.position] - origin; }

    /// True if some corner is left without a normal.
    bool discard_bad_normals(Part& part) const {
        bool lacks_any = false;
        bool has_bad = false;
        for (Corner& corner : part.corners) {
            if (corner.normal != no_index && !is_usable_normal(file_.normals[corner.normal])) {
                corner.normal = no_index;
                has_bad = true;
            }
            lacks_any |= corner.normal == no_index;
        }
        if (has_bad) warnings_.add({path_}, "{}", bad_normals_warning);
        return lacks_any;
    }

    const File& file_;
    const fs::path& path_;
    Warnings& warnings_;
};

/// Adds the nodes, and returns the name for each mesh.
std::vector<std::string> add_nodes(Model& model, const std::vector<Object>& objects, glm::vec3 origin) {
    std::vector<std::string> names;
    for (const Object& object : objects) {
        std::uint32_t parent = no_index;
        if (!object.name.empty()) {
            parent = count_of(model.nodes);
            model.nodes.push_back({.name = object.name, .translation = origin});
        }
        for (const Group& group : object.groups) {
            const Range meshes{count_of(names), count_of(group.parts)};
            names.resize(meshes.end(), group.name.empty() ? object.name : group.name);
            if (parent != no_index && group.name.empty()) {
                model.nodes[parent].meshes = meshes;
            } else {
                model.nodes.push_back({.name = group.name,
                                       .parent = parent,
                                       .meshes = meshes,
                                       .translation = parent == no_index ? origin : glm::vec3(0)});
            }
        }
    }
    model.scenes.push_back(scene_of_all_roots(model));
    return names;
}

/// Scanners write vertices and nothing else. Normals and UVs, if there are as many, belong to them in order.
void make_point_cloud_if_bare(File& file) {
    const std::uint32_t count = count_of(file.positions);
    if (count == 0 || std::ranges::any_of(file.blocks, [](const Block& block) { return !block.elements.empty(); }))
        return;
    Block& block = file.blocks.back();
    for (std::uint32_t at = 0; at < count; ++at)
        block.corners.push_back(
            {at, file.uvs.size() == count ? at : no_index, file.normals.size() == count ? at : no_index});
    block.elements.push_back({0, count, 0, Topology::points});
}

std::vector<Object> sort_elements(std::vector<Block> blocks, const fs::path& path, Sources& sources, Model& model) {
    MaterialLibraries libraries(sources);
    for (const Block& block : blocks) {
        for (const Change& change : block.changes) {
            if (change.kind == Change::Kind::library) libraries.read(change.value, {path, change.line});
        }
    }
    Sorter sorter(path, libraries, model);
    std::vector<std::shared_ptr<const Block>> shared;  // The sorter points into earlier ones.
    for (Block& block : blocks) sorter.add(shared.emplace_back(std::make_shared<const Block>(std::move(block))));
    return std::move(sorter.objects);
}

}  // namespace
}  // namespace obj

Model import_obj(const SourceFile& file, Sources& sources, float crease_angle) {
    const SharedBytes text = decode_text(file.bytes);
    obj::File parsed = obj::parse(as_text(text.span), file.path, sources.warnings);
    obj::make_point_cloud_if_bare(parsed);
    Model model;
    std::vector<obj::Object> objects = obj::sort_elements(std::move(parsed.blocks), file.path, sources, model);
    if (objects.empty()) fail({file.path}, "the file has no vertices");

    const obj::Builder builder(parsed, file.path, sources.warnings);
    const std::vector<std::string> names = obj::add_nodes(model, objects, builder.origin);

    std::vector<std::vector<Mesh>> meshes(objects.size());
    parallel_for(objects.size(), [&](std::size_t index) {
        obj::Object object = std::move(objects[index]);
        std::vector<obj::Part*> parts;
        for (obj::Group& group : object.groups) {
            for (obj::Part& part : group.parts) parts.push_back(&part);
        }
        parallel_for(parts.size(), [&](std::size_t part) { builder.expand(*parts[part]); });
        builder.supply_normals(object, crease_angle);
        meshes[index].resize(parts.size());
        parallel_for(parts.size(),
                     [&](std::size_t part) { meshes[index][part] = builder.build(*parts[part], object); });
    });
    for (std::vector<Mesh>& of_object : meshes) {
        for (Mesh& mesh : of_object) {
            mesh.name = names[model.meshes.size()];
            model.meshes.push_back(std::move(mesh));
        }
    }
    return model;
}

}  // namespace kiln::cooker
