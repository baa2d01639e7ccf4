#include "cooker/model/influences.hpp"

namespace kiln::cooker {

void Influences::add(std::size_t point, float joint, float weight) {
    auto& [joints, weights] = points_[point];
    for (std::size_t slot = 0; slot < weights.size(); ++slot) {
        if (weight > weights[slot]) {
            std::swap(weight, weights[slot]);
            std::swap(joint, joints[slot]);
        }
    }
    has_lost_any_ |= weight > 0;
}

void Influences::assign_to(Mesh& mesh, std::span<const std::uint32_t> points) const {
    const std::size_t count = points.empty() ? points_.size() : points.size();
    for (std::size_t set = 0; set < influence_sets.size(); ++set) {
        std::vector<float>& joints = mesh[influence_sets[set].first];
        std::vector<float>& weights = mesh[influence_sets[set].second];
        joints.resize(count * 4);
        weights.resize(count * 4);
        for (std::size_t vertex = 0; vertex < count; ++vertex) {
            const Point& point = points_[points.empty() ? vertex : points[vertex]];
            std::copy_n(&point.joints[set * 4], 4, &joints[vertex * 4]);
            std::copy_n(&point.weights[set * 4], 4, &weights[vertex * 4]);
        }
    }
    mesh.has_lost_influences = has_lost_any_;
}

bool limit_influences(Mesh& mesh, WeightCount count) {
    if (count == WeightCount::eight) return mesh.has_lost_influences;
    mesh[Attribute::joints1] = std::vector<float>();
    return std::ranges::any_of(std::exchange(mesh[Attribute::weights1], {}), [](float weight) { return weight > 0; });
}

}  // namespace kiln::cooker
