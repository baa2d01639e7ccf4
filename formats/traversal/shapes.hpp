// What the positions of a surface say about its normals and UVs. All is in whole numbers, so that every machine agrees.
#pragma once

#include <cmath>

#include "formats/traversal/stencils.hpp"

namespace kiln {

/// The components of one attribute. Arithmetic on them wraps around.
struct Values {
    std::array<std::uint32_t, 4> parts;

    friend Values operator+(Values a, const Values& b) {
        for (std::size_t at = 0; at < 4; ++at) a.parts[at] += b.parts[at];
        return a;
    }
    friend Values operator-(Values a, const Values& b) {
        for (std::size_t at = 0; at < 4; ++at) a.parts[at] -= b.parts[at];
        return a;
    }
    bool operator==(const Values&) const = default;

    [[nodiscard]] std::int64_t operator[](std::size_t at) const { return static_cast<std::int32_t>(parts[at]); }

    /// With zeros after the first `count`.
    [[nodiscard]] Values first(std::uint32_t count) const {
        Values some;
        for (std::uint32_t at = 0; at < 4; ++at) some.parts[at] = at < count ? parts[at] : 0;
        return some;
    }
};

struct Vector {
    std::int64_t x, y, z;

    friend std::int64_t dot(const Vector& a, const Vector& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
    friend Vector cross(const Vector& a, const Vector& b) {
        return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
    }
};

/// Rounded down. Exact below 2^52, where a double holds `square`.
inline std::int64_t whole_root(std::int64_t square) {
    return static_cast<std::int64_t>(std::sqrt(static_cast<double>(std::max<std::int64_t>(square, 0))));
}

/// Halves away from zero. `divisor` is positive.
inline std::uint32_t rounded_quotient(std::int64_t dividend, std::int64_t divisor) {
    return static_cast<std::uint32_t>((dividend + (dividend < 0 ? -divisor : divisor) / 2) / divisor);
}

/// Differences of positions, all shifted right until they fit twelve bits with their sign.
template <std::size_t Count>
std::array<Vector, Count> shortened(const std::array<Values, Count>& edges) {
    constexpr int max_bits = 11;
    std::uint32_t all = 0;
    for (const Values& edge : edges)
        all |= magnitude_of(edge.parts[0]) | magnitude_of(edge.parts[1]) | magnitude_of(edge.parts[2]);
    const int shift = std::max(static_cast<int>(std::bit_width(all)) - max_bits, 0);
    std::array<Vector, Count> vectors;
    for (std::size_t at = 0; at < Count; ++at)
        vectors[at] = {edges[at][0] >> shift, edges[at][1] >> shift, edges[at][2] >> shift};
    return vectors;
}

/// Carries the map from positions to `values` that a triangle has on to the vertex in `slot`.
inline Values continue_map(const BySlot<Values>& positions, const BySlot<Values>& values, Parallelogram by, Slot slot) {
    constexpr int share_bits = 10;
    const Values& origin = positions[by.c];
    const auto [to_a, to_b, to_vertex] =
        shortened<3>({positions[by.a] - origin, positions[by.b] - origin, positions[slot] - origin});
    const Vector normal = cross(to_a, to_b);
    const std::int64_t area = dot(normal, normal);
    if (area == 0) return values[by.a];

    const auto share = [&](const Vector& part) -> std::int64_t {
        return static_cast<std::int16_t>(dot(part, normal) * (1 << share_bits) / area);
    };
    const std::int64_t of_a = share(cross(to_vertex, to_b));
    const std::int64_t of_b = share(cross(to_a, to_vertex));
    const Values along_a = values[by.a] - values[by.c];
    const Values along_b = values[by.b] - values[by.c];
    Values result = values[by.c];
    for (std::size_t at = 0; at < 2; ++at)
        result.parts[at] += rounded_quotient(along_a[at] * of_a + along_b[at] * of_b, 1 << share_bits);
    return result;
}

/// A sum of triangles' normals, each of which has a length of about 2^10.
using Direction = std::array<std::int16_t, 4>;

inline void add_to(Direction& sum, const Direction& more) {
    for (std::size_t at = 0; at < 4; ++at) sum[at] = static_cast<std::int16_t>(sum[at] + more[at]);
}

/// Each triangle at a vertex counts the same.
inline void sum_normals(const Surface& surface, const BySlot<Values>& positions, BySlot<Direction>& sums) {
    std::fill_n(sums.begin(), surface.vertex_count + 1, Direction());
    for (const auto& [a, b, c] : std::span(surface.triangles).first(surface.triangle_count)) {
        if (a == 0 || b == 0 || c == 0) continue;
        const auto [to_b, to_c] = shortened<2>({positions[b] - positions[a], positions[c] - positions[a]});
        const Vector normal = cross(to_b, to_c);
        const std::uint32_t per_length = (1U << 31) / static_cast<std::uint32_t>(whole_root(dot(normal, normal)) + 1);
        const auto part = [&](std::int64_t value) { return static_cast<std::int16_t>(value * per_length >> 21); };
        const Direction direction = {part(normal.x), part(normal.y), part(normal.z), 0};
        add_to(sums[a], direction);
        add_to(sums[b], direction);
        add_to(sums[c], direction);
    }
}

/// With a length of `one`.
inline Values to_unit(const Direction& direction, std::int64_t one) {
    const Vector vector{direction[0], direction[1], direction[2]};
    const std::int64_t length = std::max<std::int64_t>(whole_root(dot(vector, vector)), 1);
    return {{rounded_quotient(vector.x * one, length), rounded_quotient(vector.y * one, length),
             rounded_quotient(vector.z * one, length), 0}};
}

/// On an octahedron that reaches to `one`, with its lower half folded out.
inline Values to_octahedron(const Direction& direction, std::int64_t one) {
    const std::int64_t sum = std::max(std::abs(direction[0]) + std::abs(direction[1]) + std::abs(direction[2]), 1);
    const auto part = [&](std::int64_t own, std::int64_t other) {
        const std::int64_t folded = own < 0 ? std::abs(other) - sum : sum - std::abs(other);
        return rounded_quotient((direction[2] < 0 ? folded : own) * one, sum);
    };
    return {{part(direction[0], direction[1]), part(direction[1], direction[0]), 0, 0}};
}

}  // namespace kiln
