#include "cooker/import/fbx/deformers.hpp"

#include "cooker/base/threads/parallel.hpp"
#include "cooker/files/text_decoder.hpp"
#include "cooker/geometry/normals.hpp"
#include "cooker/import/fbx/layers.hpp"
#include "cooker/model/influences.hpp"
#include "cooker/model/records.hpp"

namespace kiln::cooker::fbx {
namespace {

glm::mat4 matrix_of(const Document& document, const Element& element) {
    const std::vector<float> numbers = document.numbers<float>(element);
    return numbers.size() == 16 ? load<glm::mat4>(bytes_of(numbers).data()) : glm::mat4(1);
}

/// The points that a cluster or shape moves, with one for each of its `value_count` values.
std::vector<std::int32_t> read_indexes(const Document& document, const Object& deformer, std::size_t value_count,
                                       std::uint32_t point_count) {
    std::vector<std::int32_t> indexes = document.numbers<std::int32_t>(deformer["Indexes"]);
    if (indexes.size() != value_count)
        fail(document.where(deformer), "'{}' has {} values for {} vertices", deformer.name, value_count,
             indexes.size());
    for (const std::int32_t index : indexes) {
        if (static_cast<std::uint32_t>(index) >= point_count)
            fail(document.where(deformer), "'{}' moves vertex {}, but its mesh has {}", deformer.name, index,
                 point_count);
    }
    return indexes;
}

void add_cluster(const Document& document, const Object& cluster, float joint, Influences& influences) {
    const auto weights = document.numbers<float>(cluster["Weights"]);
    const auto points = read_indexes(document, cluster, weights.size(), influences.point_count());
    for (std::size_t at = 0; at < points.size(); ++at) influences.add(points[at], joint, weights[at]);
}

/// For each point of the geometry.
std::vector<glm::vec3> read_offsets(const Document& document, const Object& shape, const Object& channel,
                                    std::uint32_t point_count) {
    const std::vector<glm::vec3> given = read_points(document, shape["Vertices"]);
    const auto points = read_indexes(document, shape, given.size(), point_count);
    // Blender uses this array for the weights of a vertex group.
    const auto percents =
        document.is_from_blender ? document.numbers<float>(channel["FullWeights"]) : std::vector<float>();
    std::vector<glm::vec3> offsets(point_count, glm::vec3(0));
    for (std::size_t at = 0; at < points.size(); ++at)
        offsets[points[at]] += given[at] * (percents.size() == points.size() ? percents[at] / 100 : 1);
    return offsets;
}

/// The positions, normals and triangles of all parts in turn, so that a shape's normals take no notice of materials.
Part join_parts(std::span<const Part> parts) {
    Part whole;
    for (const Part& part : parts) {
        for (const std::uint32_t index : part.mesh.indices) {
            if (part.mesh.topology == Topology::triangles) whole.mesh.indices.push_back(count_of(whole.points) + index);
        }
        add_rows(whole.points, part.points);
        for (const Attribute attribute : {Attribute::position, Attribute::normal})
            add_rows(whole.mesh[attribute], part.mesh[attribute]);
    }
    return whole;
}

/// Hands a target of the joined parts to each of them, as its target of that number.
void share_out(const MorphTarget& target, std::size_t number, std::span<Part> parts) {
    auto next = target.deltas.begin();
    std::uint32_t first = 0;
    for (Part& part : parts) {
        MorphTarget& own = part.mesh.morph_targets[number] = {target.name, target.weight};
        for (; next != target.deltas.end() && next->vertex - first < part.points.size(); ++next)
            own.deltas.push_back({next->vertex - first, next->delta});
        first += count_of(part.points);
    }
}

/// Up to version 7100, a geometry holds its shapes itself, and has a slider of the same name for each.
std::vector<const Element*> inner_shapes(const Object& geometry) {
    std::vector<const Element*> shapes;
    if (geometry.type != "Geometry" || !geometry.children_of("Deformer", "BlendShape").empty()) return shapes;
    for (const Element& child : geometry.element->children) {
        if (child.name == "Shape") shapes.push_back(&child);
    }
    return shapes;
}

using ShapesOfSlider = std::pair<ObjectProperty, std::vector<Object>>;

std::vector<ShapesOfSlider> find_shapes(const Document& document, const Object& geometry, std::uint32_t point_count) {
    std::vector<ShapesOfSlider> sliders;
    const auto add = [&](ObjectProperty slider, const Element* shape, std::string name) {
        document.charge_memory(sizeof(Object) + name.size() + point_count);
        if (sliders.empty() || sliders.back().first != slider) sliders.push_back({slider, {}});
        sliders.back().second.push_back({.element = shape, .name = std::move(name)});
    };
    for (const Object* deformer : geometry.children_of("Deformer", "BlendShape")) {
        for (const Object* channel : deformer->children_of("Deformer", "BlendShapeChannel")) {
            for (const Object* shape : channel->children_of("Geometry", "Shape"))
                add({channel, channel_slider}, shape->element, shape->name.empty() ? channel->name : shape->name);
        }
    }
    for (const Element* shape : inner_shapes(geometry))
        add({&geometry, shape->text()}, shape, to_valid_utf8(shape->text()));
    return sliders;
}

double percent_of(ObjectProperty slider) {
    const auto [object, property] = slider;
    return object->own_property(property).number(Object::first_value, (*object)[channel_slider].number());
}

ShapeChannel read_channel(const Document& document, ObjectProperty slider, std::size_t shape_count) {
    ShapeChannel channel{
        slider, percent_of(slider),
        document.is_from_blender ? std::vector<double>() : document.numbers<double>((*slider.first)["FullWeights"])};
    if (channel.full_percents.size() == shape_count) return channel;
    channel.full_percents.clear();
    for (std::size_t at = 1; at <= shape_count; ++at)
        channel.full_percents.push_back(100.0 * static_cast<double>(at) / static_cast<double>(shape_count));
    return channel;
}

}  // namespace

std::vector<Bone> add_skin(const Document& document, const Object& object, Geometry& geometry) {
    const std::vector<const Object*> skins = object.children_of("Deformer", "Skin");
    if (skins.empty()) return {};
    if (skins.size() > 1) document.note("dropping a mesh's skins after the first");
    if (contains(Names<2>{"DualQuaternion", "Blend"}, (*skins[0])["SkinningType"].text()))
        document.note("dropping dual-quaternion skinning; the weights are kept");

    std::vector<Bone> bones;
    Influences influences(geometry.point_count);
    for (const Object* cluster : skins[0]->children_of("Deformer", "Cluster")) {
        const std::vector<const Object*> models = cluster->children_of("Model");
        if (models.empty()) continue;
        if (bones.size() + 1 == max_joints)
            fail(document.where(*cluster), "a skin has more than {} joints", max_joints);
        add_cluster(document, *cluster, static_cast<float>(bones.size()), influences);
        bones.push_back({models[0], matrix_of(document, (*cluster)["Transform"])});
    }
    if (bones.empty()) return {};

    const auto own_node = static_cast<float>(bones.size());
    for (Part& part : geometry.parts) {
        for (const std::uint32_t point : part.points) {
            if (influences.has_any(point)) continue;
            influences.add(point, own_node, 1);
            if (bones.back().model != nullptr) bones.push_back({nullptr});
        }
        influences.assign_to(part.mesh, part.points);
    }
    return bones;
}

// The slider blends the two stops around it, or goes on past the last two. Zero is a stop without a shape.
void ShapeChannel::append_weights(double at_percent, std::vector<float>& weights) const {
    std::vector<std::pair<double, std::size_t>> stops = {{0, no_index}};
    for (const double full : full_percents) {
        if (std::abs(full) < 1e30 && full != 0) stops.emplace_back(full, weights.size());
        weights.push_back(0);
    }
    if (stops.size() < 2) return;
    std::ranges::sort(stops);
    const auto upper =
        std::find_if(stops.begin() + 1, stops.end() - 1, [&](const auto& stop) { return stop.first > at_percent; });
    const auto lower = upper - 1;
    const double share = upper->first > lower->first
                             ? std::clamp((at_percent - lower->first) / (upper->first - lower->first), -1e30, 1e30)
                             : 1;
    if (lower->second != no_index) weights[lower->second] = static_cast<float>(1 - share);
    if (upper->second != no_index) weights[upper->second] = static_cast<float>(share);
}

std::optional<double> percent_at_rest(ObjectProperty slider) {
    const auto is_moved = [&](const Element* shape) { return shape->text() == slider.second; };
    const bool is_of_channel = slider.first->type == "Deformer" && slider.second == channel_slider;
    if (!is_of_channel && std::ranges::none_of(inner_shapes(*slider.first), is_moved)) return std::nullopt;
    return percent_of(slider);
}

std::vector<ShapeChannel> add_shapes(const Document& document, const Object& object, Geometry& geometry) {
    std::vector<ShapeChannel> channels;
    std::vector<std::pair<const Object*, const Object*>> shapes;  // With their channels.
    std::vector<float> weights;
    const std::vector<ShapesOfSlider> sliders = find_shapes(document, object, geometry.point_count);
    for (const auto& [slider, own] : sliders) {
        for (const Object& shape : own) shapes.emplace_back(&shape, slider.first);
        channels.push_back(read_channel(document, slider, own.size()));
        channels.back().append_weights(channels.back().percent, weights);
    }
    if (shapes.empty()) return {};

    // Exporters write zeros for a shape's normals, so those are worked out from its positions.
    const Part whole = join_parts(geometry.parts);
    std::optional<MorphNormals> normals;
    if (whole.mesh.has(Attribute::normal)) normals.emplace(whole.mesh, number_equal_vertices(whole.mesh));
    for (auto& [slot, mesh, points] : geometry.parts) {
        document.charge_memory(shapes.size() * (sizeof(MorphTarget) + points.size()));
        mesh.morph_targets.resize(shapes.size());
    }
    parallel_for(shapes.size(), [&](std::size_t at) {
        const auto [shape, channel] = shapes[at];
        const std::vector<glm::vec3> offsets = read_offsets(document, *shape, *channel, geometry.point_count);
        MorphTarget target{shape->name, weights[at]};
        for (std::uint32_t vertex = 0; vertex < whole.points.size(); ++vertex) {
            const glm::vec3 offset = offsets[whole.points[vertex]];
            if (offset != glm::vec3(0)) target.deltas.push_back({vertex, {convert<Float3>(offset)}});
        }
        if (normals) normals->derive(target);
        document.charge_memory(bytes_of(target.deltas).size());
        share_out(target, at, geometry.parts);
    });
    return channels;
}

}  // namespace kiln::cooker::fbx
