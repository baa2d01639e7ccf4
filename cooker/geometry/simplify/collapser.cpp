// Edge collapses in passes. In each, every point chooses the neighbour that it would cost least to move onto, and the
// cheapest moves are made, at most one at each point. That is nearly the order of a priority queue, and far quicker.
// On a seam, each of a point's vertices becomes the neighbour's vertex on its own side, or else the one most like it.
// So seams are held by what they cost and not by rule, and a flat-shaded mesh, which is all seams, simplifies too.
#include "cooker/geometry/simplify/collapser.hpp"

#include "cooker/base/parallel.hpp"

namespace kiln::cooker {
namespace {

/// Nothing is moved at a greater cost than that of a quarter of the mesh's size.
constexpr float largest_cost = 0.25F * 0.25F;

constexpr float border_weight = 4;

/// Where nothing else tells them apart, short edges go first, which keeps triangles well shaped.
constexpr float length_weight = 1e-5F;

/// A facet may turn by up to about 75 degrees.
constexpr float least_cosine = 0.25F;

/// The work at a point grows with the square of its facets, so one that has more stays.
constexpr std::size_t largest_fan = 128;

constexpr std::size_t points_per_task = 16384;

float squared(glm::vec3 vector) {
    return glm::dot(vector, vector);
}

float squared_difference(const Channels& channels, std::uint32_t first, std::uint32_t second) {
    float sum = 0;
    for (std::size_t at = 0; at < channels.width; ++at) {
        const float difference = channels.of(first)[at] - channels.of(second)[at];
        sum += difference * difference;
    }
    return sum;
}

float distance_from_segment(glm::vec3 spot, glm::vec3 start, glm::vec3 end) {
    const float along = glm::dot(spot - start, end - start) / std::max(squared(end - start), 1e-30F);
    return glm::distance(spot, glm::mix(start, end, std::clamp(along, 0.0F, 1.0F)));
}

}  // namespace

Collapser::Collapser(const MeshSurface& surface, std::span<const std::uint32_t> indices)
    : surface_(surface),
      lengths_(surface, surface.lengths),
      looks_(surface, surface.looks),
      kinds_(surface.points.size()),
      has_seam_(kinds_.size()),
      choices_(kinds_.size()),
      is_stale_(kinds_.size(), 1),
      is_wary_(kinds_.size()),
      heirs_(kinds_.size()),
      border_errors_(kinds_.size()) {
    std::iota(heirs_.begin(), heirs_.end(), 0);
    facets_.reserve(indices.size() / 3);
    for (std::size_t at = 0; at < indices.size(); at += 3) {
        Facet facet{{indices[at], indices[at + 1], indices[at + 2]}};
        std::ranges::transform(facet.vertices, facet.points.begin(),
                               [&](std::uint32_t vertex) { return surface.point_of[vertex]; });
        if (!facet.is_collapsed()) facets_.push_back(facet);
    }
    fans_.build(facets_, kinds_.size());
    for (std::uint32_t point = 0; point < kinds_.size(); ++point) classify(point);
    for (const Facet& facet : facets_) add_quadrics(facet);
}

std::size_t Collapser::facets_along(std::uint32_t from, std::uint32_t to) const {
    return std::ranges::count_if(fans_.around(from),
                                 [&](std::uint32_t at) { return facets_[at].has(to) && !facets_[at].is_collapsed(); });
}

/// A point stays where several sheets meet, and on a border that another mesh shares.
void Collapser::classify(std::uint32_t point) {
    const std::span<const std::uint32_t> fan = fans_.around(point);
    const auto vertex_in = [&](std::uint32_t at) { return facets_[at].vertices[facets_[at].corner_of(point)]; };
    has_seam_[point] = std::ranges::any_of(fan, [&](std::uint32_t at) { return vertex_in(at) != vertex_in(fan[0]); });
    kinds_[point] = Kind::fixed;
    if (fan.empty() || fan.size() > largest_fan) return;

    std::array<std::uint32_t, 2 * largest_fan> storage;
    const std::span<std::uint32_t> neighbours = std::span(storage).first(fan.size() * 2);
    for (std::size_t at = 0; at < fan.size(); ++at) {
        neighbours[at * 2] = facets_[fan[at]].after(point);
        neighbours[at * 2 + 1] = facets_[fan[at]].before(point);
    }
    std::size_t open_edges = 0;
    for (const std::uint32_t neighbour : neighbours) {
        const auto uses = std::ranges::count(neighbours, neighbour);
        if (uses > 2) return;
        if (uses == 1) ++open_edges;
    }
    if (open_edges == 0) kinds_[point] = Kind::inner;
    if (open_edges == 2 && !surface_.is_shared[point]) kinds_[point] = Kind::border;
}

void Collapser::add_quadrics(const Facet& facet) {
    const glm::vec3 first = surface_.points[facet.points[1]] - surface_.points[facet.points[0]];
    const glm::vec3 second = surface_.points[facet.points[2]] - surface_.points[facet.points[0]];
    const float area = glm::length(glm::cross(first, second));
    if (!(area > 1e-18F)) return;
    const glm::vec3 normal = glm::cross(first, second) / area;
    const std::array across = {glm::cross(second, normal) / area, glm::cross(normal, first) / area};
    lengths_.add_triangle(facet.vertices, across, area);
    looks_.add_triangle(facet.vertices, across, area);
    for (std::size_t corner = 0; corner < 3; ++corner) {
        lengths_.add_plane(facet.vertices[corner], normal, area);
        add_border_plane(facet, corner, normal);
    }
}

/// If the edge from that corner is open, a plane that stands upright on it holds it in place.
void Collapser::add_border_plane(const Facet& facet, std::size_t corner, glm::vec3 normal) {
    const std::size_t next = (corner + 1) % 3;
    const std::uint32_t start = facet.points[corner];
    const std::uint32_t end = facet.points[next];
    if (kinds_[start] != Kind::border && kinds_[end] != Kind::border) return;
    if ((kinds_[start] == Kind::border ? facets_along(start, end) : facets_along(end, start)) != 1) return;
    const glm::vec3 outward = glm::cross(surface_.points[end] - surface_.points[start], normal);
    for (const std::size_t at : {corner, next}) lengths_.add_plane(facet.vertices[at], outward, border_weight);
}

std::uint32_t Collapser::most_alike(std::uint32_t vertex, std::uint32_t point) const {
    std::pair<float, std::uint32_t> best = {HUGE_VALF, no_index};
    for (const std::uint32_t at : fans_.around(point)) {
        if (facets_[at].is_collapsed()) continue;
        const std::uint32_t other = facets_[at].vertices[facets_[at].corner_of(point)];
        const float difference =
            squared_difference(surface_.lengths, vertex, other) + squared_difference(surface_.looks, vertex, other);
        if (best.second == no_index || difference < best.first) best = {difference, other};
    }
    return best.second;
}

void Collapser::match_vertices(std::uint32_t from, std::uint32_t to, Replacements& replacements) const {
    replacements.clear();
    for (const bool is_along_edge : {true, false}) {
        for (const std::uint32_t at : fans_.around(from)) {
            const Facet& facet = facets_[at];
            if (facet.has(to) != is_along_edge || facet.is_collapsed()) continue;
            const std::uint32_t vertex = facet.vertices[facet.corner_of(from)];
            if (std::ranges::count(replacements, vertex, &Replacement::from) != 0) continue;
            replacements.push_back(
                {vertex, is_along_edge ? facet.vertices[facet.corner_of(to)] : most_alike(vertex, to)});
        }
    }
}

float Collapser::cost_of(std::span<const Replacement> replacements, glm::vec3 step) const {
    float distances = 0;
    float area = 1e-30F;
    float looks = 0;
    for (const auto& [from, to] : replacements) {
        distances += lengths_.error(from, to, step);
        area += lengths_.area(from);
        looks += looks_.error(from, to, step);
    }
    return distances / area + looks + length_weight * squared(step);
}

/// The two may have no common neighbour but those of the facets between them, and must not be all that is left.
bool Collapser::keeps_topology(std::uint32_t from, std::uint32_t to) const {
    std::array<std::uint32_t, 2> tips = {no_index, no_index};
    std::size_t between = 0;
    bool has_more = false;
    for (const std::uint32_t at : fans_.around(from)) {
        const Facet& facet = facets_[at];
        if (facet.is_collapsed()) continue;
        if (facet.has(to) && between++ < 2)
            tips[between - 1] = facet.after(from) == to ? facet.before(from) : facet.after(from);
        has_more |= !facet.has(to);
    }
    if (between != (kinds_[from] == Kind::border ? 1 : 2) || tips[0] == tips[1]) return false;
    for (const std::uint32_t at : fans_.around(to)) {
        const Facet& facet = facets_[at];
        if (facet.is_collapsed() || facet.has(from)) continue;
        has_more = true;
        for (const std::uint32_t other : {facet.after(to), facet.before(to)}) {
            if (other != tips[0] && other != tips[1] && facets_along(from, other) != 0) return false;
        }
    }
    return has_more;
}

bool Collapser::turns_facet_over(std::uint32_t from, std::uint32_t to) const {
    return std::ranges::any_of(fans_.around(from), [&](std::uint32_t at) {
        const Facet& facet = facets_[at];
        if (facet.has(to) || facet.is_collapsed()) return false;
        const glm::vec3 start = surface_.points[facet.after(from)];
        const glm::vec3 side = surface_.points[facet.before(from)] - start;
        const glm::dvec3 before = glm::cross(side, surface_.points[from] - start);
        const glm::dvec3 after = glm::cross(side, surface_.points[to] - start);
        return before != glm::dvec3(0) &&
               glm::dot(before, after) <= least_cosine * std::sqrt(glm::dot(before, before) * glm::dot(after, after));
    });
}

Collapser::Choice Collapser::choose(std::uint32_t from, Replacements& replacements) const {
    Choice best;
    if (kinds_[from] == Kind::fixed || fans_.around(from).size() > largest_fan) return best;
    const auto consider = [&](const Facet& facet, std::uint32_t to) {
        if (kinds_[from] == Kind::border && facets_along(from, to) != 1) return;
        const Replacement only{facet.vertices[facet.corner_of(from)], facet.vertices[facet.corner_of(to)]};
        if (has_seam_[from] != 0) match_vertices(from, to, replacements);
        const float cost = cost_of(has_seam_[from] != 0 ? replacements : std::span(&only, 1),
                                   surface_.points[to] - surface_.points[from]);
        if (!(cost < best.cost)) return;
        if (is_wary_[from] == 0 || (!turns_facet_over(from, to) && keeps_topology(from, to))) best = {cost, to};
    };
    for (const std::uint32_t at : fans_.around(from)) {
        consider(facets_[at], facets_[at].after(from));
        if (kinds_[from] == Kind::border) consider(facets_[at], facets_[at].before(from));
    }
    return best;
}

/// In order of cost.
std::vector<std::uint32_t> Collapser::cheapest_points(std::size_t count) {
    parallel_for(choices_.size() / points_per_task + 1, [&](std::size_t task) {
        Replacements replacements;
        const std::size_t end = std::min((task + 1) * points_per_task, choices_.size());
        for (auto point = static_cast<std::uint32_t>(task * points_per_task); point < end; ++point) {
            if (std::exchange(is_stale_[point], 0) != 0) choices_[point] = choose(point, replacements);
        }
    });
    // The bits of a positive float sort as its value does.
    std::vector<std::uint64_t> keys;
    for (std::uint32_t point = 0; point < choices_.size(); ++point) {
        const float cost = choices_[point].cost;
        if (cost <= largest_cost) keys.push_back(std::uint64_t{convert<std::uint32_t>(cost)} << 32 | point);
    }
    const auto end = keys.begin() + static_cast<std::ptrdiff_t>(std::min(count, keys.size()));
    std::nth_element(keys.begin(), end, keys.end());
    std::sort(keys.begin(), end);
    std::vector<std::uint32_t> points;
    std::transform(keys.begin(), end, std::back_inserter(points),
                   [](std::uint64_t key) { return static_cast<std::uint32_t>(key); });
    return points;
}

void Collapser::move_border(std::uint32_t from, std::uint32_t to) {
    for (const std::uint32_t at : fans_.around(from)) {
        if (facets_[at].is_collapsed()) continue;
        for (const std::uint32_t other : {facets_[at].after(from), facets_[at].before(from)}) {
            if (other == to || facets_along(from, other) != 1) continue;
            const float error = border_errors_[from] + distance_from_segment(surface_.points[from], surface_.points[to],
                                                                             surface_.points[other]);
            for (const std::uint32_t end : {to, other}) border_errors_[end] = std::max(border_errors_[end], error);
            border_error_ = std::max(border_error_, error);
        }
    }
}

/// Returns how many facets went.
std::size_t Collapser::collapse(std::uint32_t from, std::uint32_t to, Replacements& replacements) {
    match_vertices(from, to, replacements);
    for (const auto& [old, next] : replacements) {
        lengths_.merge(old, next);
        looks_.merge(old, next);
    }
    if (kinds_[from] == Kind::border) move_border(from, to);
    std::size_t gone = 0;
    for (const std::uint32_t at : fans_.around(from)) {
        Facet& facet = facets_[at];
        if (facet.is_collapsed()) continue;
        for (const std::uint32_t point : facet.points) is_stale_[point] = 1;
        const std::size_t corner = facet.corner_of(from);
        facet.vertices[corner] = std::ranges::find(replacements, facet.vertices[corner], &Replacement::from)->to;
        facet.points[corner] = to;
        if (facet.is_collapsed()) ++gone;
    }
    heirs_[from] = to;
    return gone;
}

/// False if no point had a move to try.
bool Collapser::run_pass(std::size_t surplus) {
    // A move removes two facets, and about half of the moves have to wait for a neighbour's. The least share keeps a
    // level's last passes few.
    constexpr std::size_t least_share = 64;
    const std::vector<std::uint32_t> points =
        cheapest_points(std::max(surplus * 3 / 4, facets_.size() / least_share) + 1);
    std::vector<bool> is_busy(choices_.size());
    Replacements replacements;
    std::size_t gone = 0;
    for (const std::uint32_t from : points) {
        if (gone >= surplus) break;
        const std::uint32_t to = choices_[from].target;
        if (is_busy[from] || is_busy[to]) continue;
        if (turns_facet_over(from, to) || !keeps_topology(from, to)) {
            is_wary_[from] = is_stale_[from] = 1;
            continue;
        }
        gone += collapse(from, to, replacements);
        is_busy[from] = is_busy[to] = true;
    }
    std::erase_if(facets_, std::mem_fn(&Facet::is_collapsed));
    fans_.build(facets_, choices_.size());
    return !points.empty();
}

void Collapser::reduce_to(std::size_t count) {
    // A mesh in which each move must wait for the last would take a pass for each.
    constexpr int most_passes = 64;
    for (int pass = 0; pass < most_passes && facets_.size() > count; ++pass) {
        if (!run_pass(facets_.size() - count)) break;
    }
    for (std::uint32_t point = 0; point < heirs_.size(); ++point) heirs_[point] = heir_of(point);
}

std::uint32_t Collapser::heir_of(std::uint32_t point) const {
    while (heirs_[point] != point) point = heirs_[point];
    return point;
}

std::vector<std::uint32_t> Collapser::indices() const {
    std::vector<std::uint32_t> all;
    all.reserve(facets_.size() * 3);
    for (const Facet& facet : facets_) all.insert(all.end(), facet.vertices.begin(), facet.vertices.end());
    return all;
}

}  // namespace kiln::cooker
