#pragma once

#include "cooker/geometry/simplify/fans.hpp"
#include "cooker/geometry/simplify/quadrics.hpp"

namespace kiln::cooker {

/// Removes triangles by moving points onto their neighbours. Each call goes on from where the last ended.
class Collapser {
public:
    Collapser(const MeshSurface& surface, std::span<const std::uint32_t> indices);

    /// Stops above that many triangles if nothing more can go.
    void reduce_to(std::size_t count);

    [[nodiscard]] std::vector<std::uint32_t> indices() const;
    [[nodiscard]] std::span<const Facet> facets() const { return facets_; }
    [[nodiscard]] const Fans& fans() const { return fans_; }

    /// The point that now stands for one of the mesh's own.
    [[nodiscard]] std::uint32_t heir_of(std::uint32_t point) const;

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
    void add_quadrics(const Facet& facet);
    void add_border_plane(const Facet& facet, std::size_t corner, glm::vec3 normal);
    [[nodiscard]] std::size_t facets_along(std::uint32_t from, std::uint32_t to) const;

    void match_vertices(std::uint32_t from, std::uint32_t to, Replacements& replacements) const;
    [[nodiscard]] std::uint32_t most_alike(std::uint32_t vertex, std::uint32_t point) const;
    [[nodiscard]] float cost_of(std::span<const Replacement> replacements, glm::vec3 step) const;
    [[nodiscard]] bool keeps_topology(std::uint32_t from, std::uint32_t to) const;
    [[nodiscard]] bool turns_facet_over(std::uint32_t from, std::uint32_t to) const;
    [[nodiscard]] Choice choose(std::uint32_t from, Replacements& replacements) const;

    std::vector<std::uint32_t> cheapest_points(std::size_t count);
    std::size_t collapse(std::uint32_t from, std::uint32_t to, Replacements& replacements);
    void move_border(std::uint32_t from, std::uint32_t to);
    bool run_pass(std::size_t surplus);

    const MeshSurface& surface_;
    std::vector<Facet> facets_;
    Fans fans_;
    Quadrics lengths_;
    Quadrics looks_;
    float border_error_ = 0;

    // For each point:
    std::vector<Kind> kinds_;
    std::vector<std::uint8_t> has_seam_;
    std::vector<Choice> choices_;
    std::vector<std::uint8_t> is_stale_;  ///< Its facets or quadrics have changed since it chose.
    std::vector<std::uint8_t> is_wary_;   ///< A choice of its own has been refused, so it checks them first.
    std::vector<std::uint32_t> heirs_;
    std::vector<float> border_errors_;  ///< Of the stretch of border that ends there.
};

}  // namespace kiln::cooker
