// Quadric errors with attributes (Garland and Heckbert 1997; Hoppe 1999). Each triangle gives each channel a linear
// function of position. A vertex sums, over the triangles that it has stood for, the squared differences between those
// functions and the values of a vertex that might replace it. Every sum is kept relative to its own vertex, so floats
// are precise enough however dense the mesh is.
#pragma once

#include <glm/geometric.hpp>

#include "cooker/geometry/simplify/surface.hpp"

namespace kiln::cooker {

class Quadrics {
public:
    Quadrics(const MeshSurface& surface, const Channels& channels)
        : surface_(surface),
          channels_(channels),
          sums_(surface.point_of.size()),
          slopes_(channels.values.size(), glm::vec4(0)) {}

    /// Adds the distance from a plane through the vertex, as a channel that is always zero.
    void add_plane(std::uint32_t vertex, glm::vec3 normal, float weight) { sums_[vertex].add_square(normal, weight); }

    /// `across` are the gradients of the shares that the second and third corner have in a point of the triangle.
    void add_triangle(const std::array<std::uint32_t, 3>& corners, const std::array<glm::vec3, 2>& across, float area) {
        Sum sum{.area = area};
        for (std::size_t channel = 0; channel < channels_.width; ++channel) {
            const auto value = [&](std::size_t corner) { return channels_.of(corners[corner])[channel]; };
            const glm::vec3 gradient = across[0] * (value(1) - value(0)) + across[1] * (value(2) - value(0));
            sum.add_square(gradient, area);
            for (const std::uint32_t corner : corners) slope(corner, channel) += glm::vec4(gradient * area, 0);
        }
        for (const std::uint32_t corner : corners) sums_[corner].add(sum);
    }

    [[nodiscard]] float area(std::uint32_t vertex) const { return sums_[vertex].area; }

    /// Of putting vertex `to`, which is `step` away, in the place of `from`.
    [[nodiscard]] float error(std::uint32_t from, std::uint32_t to, glm::vec3 step) const {
        const Sum& sum = sums_[from];
        float total = glm::dot(step, sum.times(step) + 2.0F * sum.linear) + sum.constant;
        for (std::size_t channel = 0; channel < channels_.width; ++channel) {
            const float change = channels_.of(to)[channel] - channels_.of(from)[channel];
            total += change *
                     (sum.area * change - 2 * glm::dot(slopes_[from * channels_.width + channel], glm::vec4(step, 1)));
        }
        return std::abs(total);
    }

    /// From now on `to` stands for the triangles of `from` too.
    void merge(std::uint32_t from, std::uint32_t to) {
        const glm::vec3 step = surface_.position(to) - surface_.position(from);
        Sum moved = sums_[from];
        moved.constant = error(from, to, step);
        moved.linear += moved.times(step);
        for (std::size_t channel = 0; channel < channels_.width; ++channel) {
            const float change = channels_.of(to)[channel] - channels_.of(from)[channel];
            const glm::vec4 own = slope(from, channel);
            moved.linear -= change * glm::vec3(own);
            slope(to, channel) += glm::vec4(glm::vec3(own), glm::dot(own, glm::vec4(step, 1)) - moved.area * change);
        }
        sums_[to].add(moved);
    }

private:
    /// The terms that depend on position alone: a symmetric matrix, a vector and a number.
    struct Sum {
        glm::vec3 diagonal{0};
        glm::vec3 beside{0};  ///< xy, yz and zx.
        glm::vec3 linear{0};
        float constant = 0;
        float area = 0;

        void add_square(glm::vec3 vector, float weight) {
            diagonal += weight * vector * vector;
            beside += weight * vector * glm::vec3(vector.y, vector.z, vector.x);
        }
        void add(const Sum& other) {
            diagonal += other.diagonal;
            beside += other.beside;
            linear += other.linear;
            constant += other.constant;
            area += other.area;
        }
        [[nodiscard]] glm::vec3 times(glm::vec3 v) const {
            return diagonal * v + beside * glm::vec3(v.y, v.z, v.x) +
                   glm::vec3(beside.z * v.z, beside.x * v.x, beside.y * v.y);
        }
    };

    glm::vec4& slope(std::uint32_t vertex, std::size_t channel) { return slopes_[vertex * channels_.width + channel]; }

    const MeshSurface& surface_;
    const Channels& channels_;
    std::vector<Sum> sums_;

    /// For each vertex and channel: the functions' summed gradients, and by how much they miss the vertex's own value.
    std::vector<glm::vec4> slopes_;
};

}  // namespace kiln::cooker
