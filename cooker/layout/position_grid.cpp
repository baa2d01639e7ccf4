// Each mesh snaps to a grid through the origin whose step is a power of two, so a coarser grid lies on every finer one.
// A position that meshes share takes the same grid in all of them, and no crack opens.
#include "cooker/layout/position_grid.hpp"

#include <cmath>
#include <numbers>

#include "cooker/base/threads/parallel.hpp"
#include "cooker/model/numbering.hpp"

namespace kiln::cooker {
namespace {

/// The steps between the lowest and the highest value that an encoding holds.
double capacity_of(Encoding encoding) {
    return largest_integer(encoding) * (is_signed(encoding) ? 2.0 : 1.0);
}

double extent_of(std::span<const glm::vec3> positions) {
    const auto [low, high] = bounds_of(positions);
    const glm::dvec3 size = glm::dvec3(high) - glm::dvec3(low);
    return std::max({size.x, size.y, size.z});
}

/// The largest power of two that divides `extent` into at least `steps`.
int exponent_for(double extent, double steps) {
    return std::max(std::ilogb(std::max(extent, 1e-300) / steps), -120);
}

/// Exact for any value below 2^51, and cheaper than a library call.
double round_even(double value) {
    constexpr double shift = 0x1.8p52;
    return std::abs(value) < 0x1p51 ? value + shift - shift : value;
}

/// Vertices of all meshes that are few enough to compare in the cache. Equal positions fall in the same shard.
struct Shard {
    std::vector<glm::vec3> positions;
    std::vector<std::int16_t*> exponents;
};

void reconcile(Shard shard, bool take_finest) {
    const auto [numbers, firsts] = number_positions(std::move(shard.positions));
    std::vector<std::int16_t> agreed(firsts.size(), take_finest ? INT16_MAX : INT16_MIN);
    for (std::size_t at = 0; at < numbers.size(); ++at) {
        std::int16_t& exponent = agreed[numbers[at]];
        exponent = take_finest ? std::min(exponent, *shard.exponents[at]) : std::max(exponent, *shard.exponents[at]);
    }
    for (std::size_t at = 0; at < numbers.size(); ++at) {
        if (*shard.exponents[at] != agreed[numbers[at]]) *shard.exponents[at] = agreed[numbers[at]];
    }
}

/// Gives each position one exponent in all the meshes that have it. Floats can hold the finest grid of those meshes,
/// but integers only the coarsest.
void reconcile_shared_vertices(std::span<const Mesh> meshes, std::span<PositionGrid> grids, bool take_finest) {
    constexpr std::size_t shard_size = 32768;
    std::size_t total = 0;
    for (const Mesh& mesh : meshes) total += mesh.vertex_count();
    std::vector<Shard> shards(total / shard_size + 1);
    for (std::size_t mesh = 0; mesh < meshes.size(); ++mesh) {
        const std::span<const glm::vec3> positions = meshes[mesh].positions();
        grids[mesh].vertex_exponents.assign(positions.size(),
                                            static_cast<std::int16_t>(grids[mesh].exponent.value_or(0)));
        for (std::size_t vertex = 0; vertex < positions.size(); ++vertex) {
            const auto bits = convert<std::array<std::uint32_t, 3>>(positions[vertex] + 0.0F);
            const std::uint64_t hash =
                (bits[0] * 0x9E3779B97F4A7C15U + bits[1] * 0xC2B2AE3D27D4EB4FU + bits[2] * 0x165667B19E3779F9U) >> 32;
            Shard& shard = shards[hash * shards.size() >> 32];
            shard.positions.push_back(positions[vertex]);
            shard.exponents.push_back(&grids[mesh].vertex_exponents[vertex]);
        }
    }
    parallel_for(shards.size(), [&](std::size_t at) { reconcile(std::move(shards[at]), take_finest); });
    for (PositionGrid& grid : grids) {
        if (std::ranges::count(grid.vertex_exponents, grid.exponent) == std::ssize(grid.vertex_exponents))
            grid.vertex_exponents = {};
    }
}

std::vector<float> snap(const Mesh& mesh, const PositionGrid& grid, int exponent, int min_exponent) {
    std::vector<float> values = mesh[Attribute::position];
    const auto snap_all = [](std::span<float> some, int to) {
        const double step = std::ldexp(1.0, to);
        const double per_step = 1 / step;
        for (float& value : some) value = static_cast<float>(round_even(value * per_step) * step);
    };
    if (grid.vertex_exponents.empty()) snap_all(values, exponent);
    for (std::size_t vertex = 0; vertex < grid.vertex_exponents.size(); ++vertex) {
        snap_all(std::span(values).subspan(vertex * 3, 3), std::max<int>(grid.vertex_exponents[vertex], min_exponent));
    }
    return values;
}

}  // namespace

std::vector<PositionGrid> choose_grids(std::span<const Mesh> meshes, Encoding encoding, std::uint32_t bits,
                                       double largest_error) {
    // A position moves by up to half a step along each of three axes.
    const int coarsest = std::ilogb(largest_error * 2 / std::numbers::sqrt3);
    std::vector<PositionGrid> grids(meshes.size());
    if (is_float(encoding) && bits == 0) return grids;
    for (std::size_t mesh = 0; mesh < meshes.size(); ++mesh) {
        const double extent = extent_of(meshes[mesh].positions());
        int exponent = exponent_for(extent, std::ldexp(1.0, bits == 0 ? 24 : static_cast<int>(bits)) - 1);
        exponent = std::min(exponent, coarsest);
        while (!is_float(encoding) && std::ldexp(extent, -exponent) + 1 > capacity_of(encoding)) ++exponent;
        grids[mesh].exponent = exponent;
    }
    if (std::ranges::any_of(grids, [&](const PositionGrid& grid) { return grid.exponent != grids[0].exponent; })) {
        reconcile_shared_vertices(meshes, grids, is_float(encoding));
    }
    return grids;
}

glm::dvec3 snap_vertex(const Mesh& mesh, const PositionGrid& grid, std::uint32_t vertex) {
    const double step =
        std::ldexp(1.0, grid.vertex_exponents.empty() ? grid.exponent.value_or(0) : grid.vertex_exponents[vertex]);
    const glm::dvec3 steps = glm::dvec3(mesh.positions()[vertex]) / step;
    return glm::dvec3(round_even(steps.x), round_even(steps.y), round_even(steps.z)) * step;
}

std::vector<float> quantize_positions(const Mesh& mesh, const PositionGrid& grid, Encoding encoding,
                                      Decoding& decoding) {
    if (!grid.exponent) return mesh[Attribute::position];
    int exponent = *grid.exponent;
    if (is_float(encoding)) return snap(mesh, grid, exponent, INT16_MIN);

    // Following a much coarser neighbour can stretch a mesh past what its own step can span.
    std::vector<float> values = snap(mesh, grid, exponent, exponent);
    const auto positions = [&] {
        return std::span(reinterpret_cast<const glm::vec3*>(values.data()), values.size() / 3);
    };
    while (std::ldexp(extent_of(positions()), -exponent) > capacity_of(encoding)) {
        ++exponent;
        values = snap(mesh, grid, exponent, exponent);
    }

    const double step = std::ldexp(1.0, exponent);
    const double unit = step * (is_integer(encoding) ? 1 : largest_integer(encoding));
    const glm::vec3 offset =
        glm::dvec3(bounds_of(positions()).first) + (is_signed(encoding) ? step * largest_integer(encoding) : 0);
    decoding.position_offset = convert<Float3>(offset);
    decoding.position_scale = static_cast<float>(unit);
    const double per_unit = 1 / unit;
    for (std::size_t at = 0; at < values.size(); at += 3) {
        for (int axis = 0; axis < 3; ++axis)
            values[at + axis] = static_cast<float>((double{values[at + axis]} - offset[axis]) * per_unit);
    }
    return values;
}

}  // namespace kiln::cooker
