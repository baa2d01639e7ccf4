#pragma once

#include "cooker/geometry/simplify/adjacency.hpp"
#include "cooker/geometry/simplify/quadrics.hpp"

namespace kiln::cooker {

/// Removes triangles by moving points onto their neighbours. Each call goes on from where the last ended.
class Collapser {
public:
    Collapser(const MeshSurface& surface, std::span<const std::uint32_t> indices);

    /// Stops above that many triangles if nothing more can go.
    void reduce_to(std::size_t count);

    [[nodiscard]] std::vector<std::uint32_t> indices() const;
    [[nodiscard]] std::span<const Face> faces() const { return faces_; }
    [[nodiscard]] const Adjacency& adjacency() const { return adjacency_; }

    /// The point that now stands for one of the mesh's own.
    [[nodiscard]] std::uint32_t representative_of(std::uint32_t point) const;

    /// How far the open borders have moved, at most.
    [[nodiscard]] float border_error() const { return border_error_; }

private:
    enum class Kind : std::uint8_t { inner, border, fixed };

    struct Choice {
        float cost = HUGE_VALF;
        std::uint32_t target = no_index;
    };

    struct Replacement {
        std::uint32_t from;
        std::uint32_t to;
    };
    using Replacements = std::vector<Replacement>;

    void classify(std::uint32_t point);
    void add_quadrics(const Face& face);
    void add_border_plane(const Face& face, std::size_t corner, glm::vec3 normal);
    [[nodiscard]] std::size_t faces_along(std::uint32_t from, std::uint32_t to) const;

    void match_vertices(std::uint32_t from, std::uint32_t to, Replacements& replacements) const;
    [[nodiscard]] std::uint32_t closest_vertex(std::uint32_t vertex, std::uint32_t point) const;
    [[nodiscard]] float cost_of(std::span<const Replacement> replacements, glm::vec3 step) const;
    [[nodiscard]] bool keeps_topology(std::uint32_t from, std::uint32_t to) const;
    [[nodiscard]] bool flips_a_face(std::uint32_t from, std::uint32_t to) const;
    [[nodiscard]] Choice choose(std::uint32_t from, Replacements& replacements) const;

    std::vector<std::uint32_t> cheapest_points(std::size_t count);
    std::size_t collapse(std::uint32_t from, std::uint32_t to, Replacements& replacements);
    void move_border(std::uint32_t from, std::uint32_t to);
    bool run_pass(std::size_t surplus);

    const MeshSurface& surface_;
    std::vector<Face> faces_;
    Adjacency adjacency_;
    Quadrics position_quadrics_;
    Quadrics attribute_quadrics_;
    float border_error_ = 0;

    // For each point:
    std::vector<Kind> kinds_;
    std::vector<std::uint8_t> has_seam_;
    std::vector<Choice> choices_;
    std::vector<std::uint8_t> is_stale_;         ///< Its faces or quadrics have changed since it chose.
    std::vector<std::uint8_t> validates_first_;  ///< A choice of its own has been refused, so it checks them first.
    std::vector<std::uint32_t> representatives_;
    std::vector<float> border_errors_;  ///< Of the stretch of border that ends there.
};

}  // namespace kiln::cooker
