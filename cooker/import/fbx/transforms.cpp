#include "cooker/import/fbx/transforms.hpp"

#include <cmath>

#include "cooker/base/portable_math.hpp"

namespace kiln::cooker::fbx {
namespace {

/// By `RotationOrder`. The last is "spheric", which evaluates as the first.
constexpr std::array<RotationOrder, 7> rotation_orders = {
    {{0, 1, 2}, {0, 2, 1}, {1, 2, 0}, {1, 0, 2}, {2, 0, 1}, {2, 1, 0}, {0, 1, 2}}};

/// Keeps what a damaged file multiplies together within floats.
glm::vec3 bounded(glm::dvec3 vector) {
    return glm::clamp(vector, -1e30, 1e30);
}

}  // namespace

glm::dquat from_euler(glm::dvec3 degrees, RotationOrder order) {
    glm::dquat rotation(1, 0, 0, 0);
    for (const int axis : order) {
        const double half = glm::radians(degrees[axis]) / 2;
        if (half != 0) rotation = glm::dquat(portable::cos(half), glm::dmat3(1)[axis] * portable::sin(half)) * rotation;
    }
    return rotation;
}

glm::dvec3 to_euler(glm::dquat rotation, RotationOrder order) {
    const auto [first, second, third] = order;
    const glm::dmat3 m = glm::mat3_cast(rotation);
    const double sign = (first + 1) % 3 == second ? 1 : -1;
    const double sine = std::clamp(-sign * m[first][third], -1.0, 1.0);
    // At a quarter turn about the second axis, the other two coincide.
    const bool is_locked = std::abs(sine) > 1 - 1e-12;
    glm::dvec3 angles;
    angles[first] = is_locked ? portable::atan2(-sign * m[third][second], m[second][second])
                              : portable::atan2(sign * m[second][third], m[third][third]);
    angles[second] = portable::asin(sine);
    angles[third] = is_locked ? 0 : portable::atan2(sign * m[first][second], m[first][first]);
    return glm::degrees(angles);
}

Placement::Placement(const Object& model)
    : has_rotation_space(model.integer("RotationActive", 1) != 0 &&
                         model.integer("RotationSpaceForLimitOnly", 0) == 0) {
    for (std::size_t at = 0; at < values.size(); ++at) values[at] = model.vector(names[at], at == scaling ? 1 : 0);
    const auto code = static_cast<std::uint64_t>(model.integer("RotationOrder", 0));
    if (has_rotation_space && code < rotation_orders.size()) order = rotation_orders[code];
    const std::int64_t way = model.integer("InheritType", 1);
    if (way == 0 || way == 2) inheritance = static_cast<Inheritance>(way);
}

bool Local::has_uniform_compensation() const {
    const auto [low, high] = std::minmax({compensation.x, compensation.y, compensation.z});
    return high - low <= 1e-5F * std::abs(high);
}

Local local_of(const Placement& placement, const Local& parent) {
    const auto& [translation, angles, scale, before, after, rotation_offset, rotation_pivot, scaling_offset,
                 scaling_pivot] = placement.values;
    glm::dquat rotation = from_euler(angles, placement.order);
    if (placement.has_rotation_space) rotation = from_euler(before) * rotation * glm::conjugate(from_euler(after));
    const glm::dvec3 scaled_origin = scaling_offset + scaling_pivot - scale * scaling_pivot;

    Local local;
    local.translation =
        bounded(translation + rotation_offset + rotation_pivot + rotation * (scaled_origin - rotation_pivot));
    local.rotation = rotation;
    if (placement.inheritance != Inheritance::plain) {
        local.inherited = placement.inheritance == Inheritance::by_axis ? parent.scale : parent.inherited;
        for (int axis = 0; axis < 3; ++axis)
            local.compensation[axis] = std::abs(parent.scale[axis]) > 1e-12F ? 1 / parent.scale[axis] : 1;
    }
    local.scale = bounded(scale * glm::dvec3(local.inherited));
    return local;
}

std::vector<HierarchyNode> read_hierarchy(const Document& document) {
    std::vector<HierarchyNode> hierarchy = {{document.objects.data(), no_index}};
    std::vector<bool> is_placed(document.objects.size());
    const auto add_tree = [&](const Object* top) {
        for (std::vector<std::pair<const Object*, std::uint32_t>> waiting = {{top, 0}}; !waiting.empty();) {
            const auto [model, parent] = waiting.back();
            waiting.pop_back();
            if (is_placed[model - document.objects.data()]) continue;
            is_placed[model - document.objects.data()] = true;
            const Placement placement(*model);
            const std::vector<const Object*> children = model->children_of("Model");
            for (auto child = children.rbegin(); child != children.rend(); ++child)
                waiting.emplace_back(*child, count_of(hierarchy));
            hierarchy.push_back({model, parent, placement, local_of(placement, hierarchy[parent].rest)});
        }
    };
    std::ranges::for_each(document.objects[0].children_of("Model"), add_tree);
    const auto is_parent = [](const Link& link) { return link.property.empty() && link.object->type == "Model"; };
    for (const Object& object : document.objects) {
        if (object.type == "Model" && std::ranges::none_of(object.parents, is_parent)) add_tree(&object);
    }
    for (std::size_t at = 0; at < is_placed.size(); ++at) {
        const Object& object = document.objects[at];
        if (object.type == "Model" && !is_placed[at])
            fail(document.where(object), "node '{}' is its own descendant, or that of one that is", object.name);
    }
    return hierarchy;
}

void place(const Local& local, Node& node, Node* compensating) {
    (compensating != nullptr ? *compensating : node).translation = local.translation;
    node.rotation = local.rotation;
    node.scale = compensating != nullptr ? local.scale : local.scale * local.compensation;
    if (compensating != nullptr) compensating->scale = local.compensation;
}

Node geometric_node(const Object& model) {
    return {.translation = model.vector("GeometricTranslation", 0),
            .rotation = from_euler(model.vector("GeometricRotation", 0)),
            .scale = model.vector("GeometricScaling", 1)};
}

}  // namespace kiln::cooker::fbx
