// To compare every triangle with its neighbours would take longer than the rest of a cook. So each connected piece of a
// mesh sends out one probe, the middle of its first triangle, and every triangle looks at the probes in the cells that
// it touches. A probe that lay just off a triangle, and no longer does, has found two surfaces that met.
#include "cooker/layout/merged_surfaces.hpp"

#include <cmath>

#include "cooker/base/small_set.hpp"
#include "cooker/base/threads/parallel.hpp"

namespace kiln::cooker {
namespace {

constexpr std::size_t max_probes = 512;
constexpr std::size_t cells_across = 128;

/// Probes that the triangles may look at, for each of them. The search then gives up.
constexpr std::int64_t tests_per_triangle = 16;
constexpr std::int64_t extra_tests = 1 << 18;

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
        const glm::dvec3 up = glm::cross(corners[1] - corners[0], corners[2] - corners[0]);
        return std::ranges::all_of(std::array{0, 1, 2}, [&](std::size_t at) {
            return glm::dot(glm::cross(corners[(at + 1) % 3] - corners[at], point - corners[at]), up) >= 0;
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
    const std::size_t count = std::min(probes.size(), max_probes);
    for (std::size_t at = 0; at < count; ++at) {
        probes[at] = probes[at * probes.size() / count];
        probes[at].point = probes[at].instance->triangle(probes[at].first_index, false).middle();
    }
    probes.resize(count);
    return probes;
}

/// The distance that there was, if the probe and a triangle under it have met.
std::optional<double> closed_gap(const Probe& probe, const Instance& instance, std::size_t first_index) {
    const Triangle source = instance.triangle(first_index, false);
    const double step = std::max(instance.step(), probe.instance->step());
    const double gap = source.height_of(probe.point);
    if (!(std::abs(gap) > touching * step && std::abs(gap) < 2 * step)) return {};
    if (!(glm::dot(source.normal(), probe.instance->triangle(probe.first_index, false).normal()) > parallel)) return {};

    const glm::dvec3 rounded = probe.instance->triangle(probe.first_index, true).middle();
    const double share_left = instance.triangle(first_index, true).height_of(rounded) / gap;
    return share_left < touching ? std::optional(std::abs(gap)) : std::nullopt;
}

using Cell = std::array<std::uint8_t, 3>;
using ProbeSet = SmallSet<max_probes>;

/// Finds the probes that reach into a box of cells, as those that reach it along each of the three axes.
class ProbeCells {
public:
    ProbeCells(std::span<const Probe> probes, double reach) : low_(probes[0].point) {
        glm::dvec3 high = low_;
        for (const Probe& probe : probes) {
            low_ = glm::min(low_, probe.point - reach);
            high = glm::max(high, probe.point + reach);
        }
        cells_per_unit_ = double{cells_across} / (high - low_);
        for (std::size_t number = 0; number < probes.size(); ++number) {
            const Cell first = cell_of(probes[number].point - reach);
            const Cell last = cell_of(probes[number].point + reach);
            for (std::size_t axis = 0; axis < 3; ++axis) {
                axes_[axis].up_to[first[axis]].insert(number);
                axes_[axis].from[last[axis]].insert(number);
            }
        }
        for (auto& [up_to, from] : axes_) {
            for (std::size_t cell = 1; cell < cells_across; ++cell) up_to[cell] |= up_to[cell - 1];
            for (std::size_t cell = cells_across - 1; cell > 0; --cell) from[cell - 1] |= from[cell];
        }
    }

    [[nodiscard]] Cell cell_of(glm::dvec3 point) const {
        // In this order, what is not a number gives zero.
        const glm::dvec3 cell =
            glm::min(glm::max(glm::dvec3(0), (point - low_) * cells_per_unit_), glm::dvec3(cells_across - 1));
        return convert<Cell>(glm::u8vec3(cell));
    }

    /// In the box around three cells.
    [[nodiscard]] ProbeSet probes_among(const Cell& a, const Cell& b, const Cell& c) const {
        ProbeSet probes = axes_[0].from[0];
        for (std::size_t axis = 0; axis < 3; ++axis) {
            probes &= axes_[axis].from[std::min(std::min(a[axis], b[axis]), c[axis])];
            probes &= axes_[axis].up_to[std::max(std::max(a[axis], b[axis]), c[axis])];
        }
        return probes;
    }

private:
    /// For each cell, the probes that reach it or one before it, and those that reach it or one after it.
    struct Axis {
        std::array<ProbeSet, cells_across> up_to;
        std::array<ProbeSet, cells_across> from;
    };

    glm::dvec3 low_;
    glm::dvec3 cells_per_unit_;
    std::vector<Axis> axes_ = std::vector<Axis>(3);
};

struct Contact {
    glm::dvec3 point;
    double gap;
};

std::optional<Contact> find_contact(const Instance& instance, std::span<const Probe> probes, const ProbeCells& index) {
    const std::span<const glm::vec3> positions = instance.mesh->positions();
    std::vector<Cell> cells(positions.size());
    for (std::size_t at = 0; at < cells.size(); ++at) cells[at] = index.cell_of(instance.place(positions[at]));

    const std::vector<std::uint32_t>& indices = instance.mesh->indices;
    std::int64_t looks_left = extra_tests + std::ssize(indices) / 3 * tests_per_triangle;
    for (std::size_t at = 0; at < indices.size() && looks_left > 0; at += 3) {
        ProbeSet nearby = index.probes_among(cells[indices[at]], cells[indices[at + 1]], cells[indices[at + 2]]);
        if (nearby.empty()) continue;
        const Triangle triangle = instance.triangle(at, false);
        for (; !nearby.empty(); nearby.erase(nearby.lowest()), --looks_left) {
            const Probe& probe = probes[nearby.lowest()];
            if (!triangle.lies_under(probe.point)) continue;
            if (const std::optional<double> gap = closed_gap(probe, instance, at)) return Contact{probe.point, *gap};
        }
    }
    return std::nullopt;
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
    std::vector<std::optional<Contact>> contacts(instances.size());
    parallel_for(instances.size(), [&](std::size_t at) { contacts[at] = find_contact(instances[at], probes, cells); });
    for (const std::optional<Contact>& contact : contacts) {
        if (!contact) continue;
        const auto& [point, gap] = *contact;
        warnings.note(
            where,
            "rounded positions make surfaces meet that were {:.2g} apart, near ({:.4g}, {:.4g}, {:.4g}); if they "
            "flicker, use --layout standard, or split the larger mesh",
            gap, point.x, point.y, point.z);
        return;
    }
}

}  // namespace kiln::cooker
