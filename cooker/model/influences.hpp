// The joints and weights of skinned vertices.
#pragma once

#include "cooker/model/model.hpp"

namespace kiln::cooker {

enum class WeightCount : std::uint8_t { four, eight };
inline constexpr Names<2> weight_count_names = {"4", "8"};

/// Collects the eight strongest influences of each point, in order of strength.
class Influences {
public:
    explicit Influences(std::size_t point_count) : points_(point_count) {}

    [[nodiscard]] std::uint32_t point_count() const { return count_of(points_); }
    [[nodiscard]] bool has_any(std::size_t point) const { return points_[point].weights[0] > 0; }

    void add(std::size_t point, float joint, float weight);

    /// `points` has the point of each vertex. Empty: they have the same numbers.
    void assign_to(Mesh& mesh, std::span<const std::uint32_t> points = {}) const;

private:
    struct Point {
        std::array<float, 8> joints{};
        std::array<float, 8> weights{};
    };

    std::vector<Point> points_;
    bool has_lost_any_ = false;
};

/// Returns whether a vertex had more influences than it keeps.
bool limit_influences(Mesh& mesh, WeightCount count);

}  // namespace kiln::cooker
