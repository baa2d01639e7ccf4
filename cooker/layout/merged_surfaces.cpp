// To compare every triangle with its neighbours would take longer than the rest of a cook. So each connected piece of a
// mesh sends out one probe, the middle of its first triangle, and every triangle looks at the probes in the cells that
// it touches. A probe that lay just off a triangle, and no longer does, has found two surfaces that met.
#include "cooker/layout/merged_surfaces.hpp"

#include <cmath>

#include "cooker/base/parallel.hpp"

namespace kiln::cooker {
namespace {

constexpr std::size_t most_probes = 512;
constexpr int cells_across = 32;

/// Cells and probes that the triangles may look at, for each of them. The search then gives up.
constexpr std::int64_t looks_for_each_triangle = 16;
constexpr std::int64_t spare_looks = 1 << 18;

/// The cosine of the angle up to which two surfaces face the same way.
constexpr double parallel = 0.999;

/// Surfaces that were nearer than this part of a step were meant to touch.
constexpr double touching = 1.0 / 64;

struct Triangle {
    std::array<glm::dvec3, 3> corners;

    [[nodiscard]] glm::dvec3 middle() const { return (corners[0] + corners[1] + corners[2]) / 3.0; }
    [[nodiscard]] glm::dvec3 normal() const {
        return glm::normalize(glm::cross(corners[1] - corners[0], corners[2] - corners[0]));
    }
    [[nodiscard]] double height_of(glm::dvec3 point) const { return glm::dot(normal(), point - corners[0]); }
    [[nodiscard]] bool lies_under(glm::dvec3 point) const {
        return std::ranges::all_of(std::array{0, 1, 2}, [&](std::size_t at) {
            return glm::dot(glm::cross(corners[(at + 1) % 3] - corners[at], point - corners[at]), normal()) >= 0;
        });
    }
};

/// A mesh where a node puts it.
struct Instance {
    const Mesh* mesh;
    const PositionGrid* grid;
    glm::dmat4 matrix;

    [[nodiscard]] glm::dvec3 place(glm::dvec3 position) const { return matrix * glm::dvec4(position, 1); }
    [[nodiscard]] double step() const {
        return std::ldexp(std::max({glm::length(matrix[0]), glm::length(matrix[1]), glm::length(matrix[2])}),
                          grid->exponent.value_or(0));
    }

    [[nodiscard]] Triangle triangle(std::size_t first_index, bool is_rounded) const {
        Triangle triangle;
        for (std::size_t at = 0; at < 3; ++at) {
            const std::uint32_t vertex = mesh->indices[first_index + at];
            triangle.corners[at] =
                place(is_rounded ? snap_vertex(*mesh, *grid, vertex) : glm::dvec3(mesh->positions()[vertex]));
        }
        return triangle;
    }
};

struct Probe {
    const Instance* instance;
    std::size_t first_index;
    glm::dvec3 point;
};

/// The first node that shows each mesh of triangles.
std::vector<Instance> first_instances(const Model& model, std::span<const Mesh> meshes,
                                      std::span<const PositionGrid> grids) {
    const std::vector<glm::mat4> world = world_matrices(model);
    std::vector<bool> is_seen(meshes.size());
    std::vector<Instance> instances;
    for (std::size_t node = 0; node < model.nodes.size(); ++node) {
        for (std::size_t at = model.nodes[node].meshes.first; at < model.nodes[node].meshes.end(); ++at) {
            if (!is_seen[at] && meshes[at].topology == Topology::triangles)
                instances.push_back({&meshes[at], &grids[at], world[node]});
            is_seen[at] = true;
        }
    }
    return instances;
}

/// A triangle none of whose vertices has been used may well start a piece.
std::vector<Probe> make_probes(std::span<const Instance> instances) {
    std::vector<Probe> probes;
    for (const Instance& instance : instances) {
        const std::vector<std::uint32_t>& indices = instance.mesh->indices;
        std::vector<std::uint8_t> is_used(instance.mesh->vertex_count());
        for (std::size_t at = 0; at < indices.size(); at += 3) {
            if ((is_used[indices[at]] | is_used[indices[at + 1]] | is_used[indices[at + 2]]) == 0)
                probes.push_back({&instance, at});
            is_used[indices[at]] = is_used[indices[at + 1]] = is_used[indices[at + 2]] = 1;
        }
    }
    const std::size_t count = std::min(probes.size(), most_probes);
    for (std::size_t at = 0; at < count; ++at) {
        probes[at] = probes[at * probes.size() / count];
        probes[at].point = probes[at].instance->triangle(probes[at].first_index, false).middle();
    }
    probes.resize(count);
    return probes;
}

/// The distance that there was, if the probe and the triangle have met.
std::optional<double> closed_gap(const Probe& probe, const Instance& instance, std::size_t first_index) {
    const Triangle source = instance.triangle(first_index, false);
    const double step = std::max(instance.step(), probe.instance->step());
    const double gap = source.height_of(probe.point);
    if (!(std::abs(gap) > touching * step && std::abs(gap) < 2 * step) || !source.lies_under(probe.point)) return {};
    if (!(glm::dot(source.normal(), probe.instance->triangle(probe.first_index, false).normal()) > parallel)) return {};

    const glm::dvec3 rounded = probe.instance->triangle(probe.first_index, true).middle();
    const double share_left = instance.triangle(first_index, true).height_of(rounded) / gap;
    return share_left < touching ? std::optional(std::abs(gap)) : std::nullopt;
}

/// Probes in cells. One that is near the edge of a cell is in the next as well.
class ProbeCells {
public:
    ProbeCells(std::span<const Probe> probes, double reach)
        : low_(probes[0].point), lists_(std::size_t{cells_across} * cells_across * cells_across, no_index) {
        glm::dvec3 high = low_;
        for (const Probe& probe : probes) {
            low_ = glm::min(low_, probe.point - reach);
            high = glm::max(high, probe.point + reach);
        }
        cells_per_unit_ = cells_across / std::max({high.x - low_.x, high.y - low_.y, high.z - low_.z});
        for (const Probe& probe : probes) {
            const double own_reach = std::min(reach, 1 / cells_per_unit_);
            for_each_cell(cell_of(probe.point - own_reach), cell_of(probe.point + own_reach), [&](std::size_t cell) {
                entries_.push_back({&probe, lists_[cell]});
                lists_[cell] = count_of(entries_) - 1;
            });
        }
    }

    [[nodiscard]] glm::ivec3 cell_of(glm::dvec3 point) const {
        // In this order, what is not a number gives zero.
        return glm::min(glm::max(glm::dvec3(0), (point - low_) * cells_per_unit_), glm::dvec3(cells_across - 1));
    }

    /// Returns how many cells and probes it has looked at.
    std::int64_t for_each_probe(glm::ivec3 from, glm::ivec3 to, const auto& visit) const {
        std::int64_t looks = 0;
        for_each_cell(from, to, [&](std::size_t cell) {
            ++looks;
            for (std::uint32_t at = lists_[cell]; at != no_index; at = entries_[at].next, ++looks)
                visit(*entries_[at].probe);
        });
        return looks;
    }

private:
    struct Entry {
        const Probe* probe;
        std::uint32_t next;
    };

    static void for_each_cell(glm::ivec3 from, glm::ivec3 to, const auto& visit) {
        for (int z = from.z; z <= to.z; ++z) {
            for (int y = from.y; y <= to.y; ++y) {
                for (int x = from.x; x <= to.x; ++x) visit((z * cells_across + y) * cells_across + x);
            }
        }
    }

    glm::dvec3 low_;
    double cells_per_unit_ = 0;
    std::vector<std::uint32_t> lists_;
    std::vector<Entry> entries_;
};

struct Meeting {
    glm::dvec3 point;
    double gap;
};

std::optional<Meeting> find_meeting(const Instance& instance, const ProbeCells& cells, double reach) {
    struct Corner {
        glm::vec3 point;
        glm::ivec3 cell;
    };
    std::vector<Corner> corners;
    corners.reserve(instance.mesh->vertex_count());
    for (const glm::vec3 position : instance.mesh->positions()) {
        const glm::dvec3 point = instance.place(position);
        corners.push_back({point, cells.cell_of(point)});
    }
    const std::vector<std::uint32_t>& indices = instance.mesh->indices;
    std::int64_t looks_left = spare_looks + std::ssize(indices) / 3 * looks_for_each_triangle;
    std::optional<Meeting> meeting;
    for (std::size_t at = 0; at < indices.size() && looks_left > 0 && !meeting; at += 3) {
        const Corner& a = corners[indices[at]];
        const Corner& b = corners[indices[at + 1]];
        const Corner& c = corners[indices[at + 2]];
        const auto look_at = [&](const Probe& probe) {
            const glm::vec3 point = probe.point;
            const glm::vec3 outside = glm::max(glm::min(glm::min(a.point, b.point), c.point) - point,
                                               point - glm::max(glm::max(a.point, b.point), c.point));
            if (std::max({outside.x, outside.y, outside.z}) > reach) return;
            if (const std::optional<double> gap = closed_gap(probe, instance, at)) meeting = {probe.point, *gap};
        };
        looks_left -= cells.for_each_probe(glm::min(glm::min(a.cell, b.cell), c.cell),
                                           glm::max(glm::max(a.cell, b.cell), c.cell), look_at);
    }
    return meeting;
}

}  // namespace

void note_merged_surfaces(const Model& model, std::span<const Mesh> meshes, std::span<const PositionGrid> grids,
                          const Location& where, Warnings& warnings) {
    const std::vector<Instance> instances = first_instances(model, meshes, grids);
    const std::vector<Probe> probes = make_probes(instances);
    if (probes.size() < 2) return;
    double reach = 0;
    for (const Instance& instance : instances) reach = std::max(reach, 2 * instance.step());

    const ProbeCells cells(probes, reach);
    std::vector<std::optional<Meeting>> meetings(instances.size());
    parallel_for(instances.size(), [&](std::size_t at) { meetings[at] = find_meeting(instances[at], cells, reach); });
    for (const std::optional<Meeting>& meeting : meetings) {
        if (!meeting) continue;
        const auto& [point, gap] = *meeting;
        warnings.note(
            where,
            "rounded positions make surfaces meet that were {:.2g} apart, near ({:.4g}, {:.4g}, {:.4g}); if they "
            "flicker, use --layout standard, or split the larger mesh",
            gap, point.x, point.y, point.z);
        return;
    }
}

}  // namespace kiln::cooker
