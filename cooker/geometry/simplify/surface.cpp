#include "cooker/geometry/simplify/surface.hpp"

#include "cooker/layout/field_codec.hpp"
#include "cooker/model/numbering.hpp"

namespace kiln::cooker {
namespace {

/// A normal that is off by an angle looks like a bump whose height is about this share of angle times width.
constexpr float normal_weight = 0.25F;
constexpr float color_weight = 1;

/// A texture that slides is less plain to see than a surface that moves as far.
constexpr float slide_weight = 0.5F;

/// So that a model's dozens of morph targets cost no more than a few, they are summed into this many.
constexpr std::size_t morph_sums = 3;

struct Source {
    std::vector<float> values;
    std::size_t width;
    float weight;
};

Channels side_by_side(std::vector<Source> sources, std::size_t vertex_count) {
    const auto is_constant = [](const Source& source) {
        return source.values.empty() || std::equal(source.values.begin() + static_cast<std::ptrdiff_t>(source.width),
                                                   source.values.end(), source.values.begin());
    };
    std::erase_if(sources, is_constant);
    Channels channels;
    for (const Source& source : sources) channels.width += source.width;
    channels.values.reserve(channels.width * vertex_count);
    for (std::size_t vertex = 0; vertex < vertex_count; ++vertex) {
        for (const auto& [values, width, weight] : sources) {
            for (const float value : std::span(values).subspan(vertex * width, width))
                channels.values.push_back(value * weight);
        }
    }
    return channels;
}

std::vector<float> read(const PackedMesh& mesh, Attribute attribute) {
    return read_attribute(mesh.layout.fields, attribute, mesh.vertices, mesh.layout.stride, mesh.decoding);
}

std::vector<float> flattened(std::span<const glm::vec3> vectors) {
    std::vector<float> values;
    for (const glm::vec3& vector : vectors) values.insert(values.end(), {vector.x, vector.y, vector.z});
    return values;
}

/// Weighted by the length that a unit of UV covers, which for the single texels of a palette would have no end.
Source slide_of(const MeshSurface& surface, Attribute set) {
    std::vector<float> uvs = read(surface.mesh, set);
    if (uvs.empty()) return {};
    const auto uv = [&](std::uint32_t vertex) {
        return glm::vec2(uvs[vertex * std::size_t{2}], uvs[vertex * std::size_t{2} + 1]);
    };
    double length = 0;
    double uv_length = 0;
    const std::vector<std::uint32_t>& indices = surface.mesh.indices;
    for (std::size_t at = 0; at < indices.size(); at += 3) {
        length += glm::distance(surface.position(indices[at]), surface.position(indices[at + 1]));
        uv_length += glm::distance(uv(indices[at]), uv(indices[at + 1]));
    }
    return {std::move(uvs), 2, slide_weight * static_cast<float>(length < uv_length ? length / uv_length : 1)};
}

/// Four for each vertex.
struct JointsAndWeights {
    std::vector<float> joints;
    std::vector<float> weights;
};

std::vector<glm::vec3> skinned(const MeshSurface& surface, const SkinPose& pose, std::span<const JointsAndWeights> sets,
                               glm::dvec3 origin) {
    std::vector<glm::vec3> places;
    for (std::size_t vertex = 0; vertex < surface.point_of.size(); ++vertex) {
        glm::dvec3 place(0);
        for (const auto& [joints, weights] : sets) {
            for (std::size_t at = vertex * 4; at < vertex * 4 + 4; ++at) {
                const auto joint =
                    static_cast<std::size_t>(std::clamp(joints[at], 0.0F, static_cast<float>(pose.size() - 1)));
                place += double{weights[at]} *
                         (glm::dvec3(pose[joint] * glm::vec4(surface.mesh.positions[vertex], 1)) - origin);
            }
        }
        places.emplace_back(place / surface.size);
    }
    return places;
}

/// Opposite targets, such as left and right, must not cancel, so no two have the same share.
std::vector<Source> summed_morphs(const MeshSurface& surface) {
    const std::vector<MorphTarget>& targets = surface.mesh.morph_targets;
    std::vector<std::vector<glm::vec3>> sums(std::min(targets.size(), morph_sums),
                                             std::vector(surface.point_of.size(), glm::vec3(0)));
    for (std::size_t target = 0; target < targets.size(); ++target) {
        const std::size_t turn = target / morph_sums;
        const double share = (turn % 2 == 0 ? 1 : -1) * (1 + static_cast<double>(turn % 7) / 8) / surface.size;
        for (const auto& [vertex, delta] : targets[target].deltas)
            sums[target % morph_sums][vertex] += glm::dvec3(convert<glm::vec3>(delta.position)) * share;
    }
    std::vector<Source> sources;
    for (const std::vector<glm::vec3>& sum : sums) sources.push_back({flattened(sum), 3, 1});
    return sources;
}

}  // namespace

MeshSurface::MeshSurface(const PackedMesh& source, const LodConstraints& constraints) : mesh(source) {
    const auto [low, high] = bounds_of<glm::vec3>(mesh.positions);
    const glm::dvec3 sides = glm::dvec3(high) - glm::dvec3(low);
    if (low != high) size = std::max({sides.x, sides.y, sides.z});
    Numbering numbering = number_positions(mesh.positions);
    point_of = std::move(numbering.numbers);
    for (const std::uint32_t vertex : numbering.firsts) {
        points.emplace_back((glm::dvec3(mesh.positions[vertex]) - glm::dvec3(low)) / size);
        is_shared.push_back(!constraints.is_shared.empty() && constraints.is_shared[vertex]);
    }

    std::vector<Source> moves = summed_morphs(*this);
    std::vector<JointsAndWeights> sets;
    for (const auto& [joints, weights] : influence_sets) {
        if (mesh.layout.find(joints) != nullptr && mesh.layout.find(weights) != nullptr)
            sets.push_back({read(mesh, joints), read(mesh, weights)});
    }
    for (const SkinPose& pose : constraints.poses) {
        if (pose.empty() || sets.empty()) break;
        moves.push_back({flattened(posed.emplace_back(skinned(*this, pose, sets, low))), 3, 1});
    }
    for (const Attribute set : {Attribute::uv0, Attribute::uv1}) moves.push_back(slide_of(*this, set));
    lengths = side_by_side(std::move(moves), point_of.size());

    std::vector<Source> shades;
    shades.push_back({read(mesh, Attribute::normal), 3, normal_weight});
    shades.push_back({read(mesh, Attribute::color), 4, color_weight});
    looks = side_by_side(std::move(shades), point_of.size());
}

}  // namespace kiln::cooker
