// Edge collapses in passes. In each, every point chooses the neighbour that it would cost least to move onto, and the
// cheapest moves are made, at most one at each point. That is nearly the order of a priority queue, and far quicker.
// On a seam, each of a point's vertices becomes the neighbour's vertex on its own side, or else the one most like it.
// So seams are held by what they cost and not by rule, and a flat-shaded mesh, which is all seams, simplifies too.
#include "cooker/geometry/simplify/collapser.hpp"

#include "cooker/base/threads/parallel.hpp"

namespace kiln::cooker {
namespace {

/// Nothing is moved at a greater cost than that of a quarter of the mesh's size.
constexpr float largest_cost = 0.25F * 0.25F;

constexpr float border_weight = 4;

/// Where nothing else tells them apart, short edges go first, which keeps triangles well shaped.
constexpr float length_weight = 1e-5F;

/// A face may turn by up to about 75 degrees.
constexpr float min_cosine = 0.25F;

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

float distance_from_segment(glm::vec3 closest, glm::vec3 start, glm::vec3 end) {
    const float along = glm::dot(closest - start, end - start) / std::max(squared(end - start), 1e-30F);
    return glm::distance(closest, glm::mix(start, end, std::clamp(along, 0.0F, 1.0F)));
}

}  // namespace

Collapser::Collapser(const MeshSurface& surface, std::span<const std::uint32_t> indices)
    : surface_(surface),
      position_quadrics_(surface, surface.lengths),
      attribute_quadrics_(surface, surface.looks),
      kinds_(surface.points.size()),
      has_seam_(kinds_.size()),
      choices_(kinds_.size()),
      is_stale_(kinds_.size(), 1),
      validates_first_(kinds_.size()),
      representatives_(kinds_.size()),
      border_errors_(kinds_.size()) {
    std::iota(representatives_.begin(), representatives_.end(), 0);
    faces_.reserve(indices.size() / 3);
    for (std::size_t at = 0; at < indices.size(); at += 3) {
        Face face{{indices[at], indices[at + 1], indices[at + 2]}};
        std::ranges::transform(face.vertices, face.points.begin(),
                               [&](std::uint32_t vertex) { return surface.point_of[vertex]; });
        if (!face.is_collapsed()) faces_.push_back(face);
    }
    adjacency_.build(faces_, kinds_.size());
    for (std::uint32_t point = 0; point < kinds_.size(); ++point) classify(point);
    for (const Face& face : faces_) add_quadrics(face);
}

std::size_t Collapser::faces_along(std::uint32_t from, std::uint32_t to) const {
    return std::ranges::count_if(adjacency_.around(from),
                                 [&](std::uint32_t at) { return faces_[at].has(to) && !faces_[at].is_collapsed(); });
}

/// A point stays where several sheets meet, and on a border that another mesh shares.
void Collapser::classify(std::uint32_t point) {
    const std::span<const std::uint32_t> fan = adjacency_.around(point);
    const auto vertex_in = [&](std::uint32_t at) { return faces_[at].vertices[faces_[at].corner_of(point)]; };
    has_seam_[point] = std::ranges::any_of(fan, [&](std::uint32_t at) { return vertex_in(at) != vertex_in(fan[0]); });
    kinds_[point] = Kind::fixed;
    if (fan.empty() || fan.size() > largest_fan) return;

    std::array<std::uint32_t, 2 * largest_fan> storage;
    const std::span<std::uint32_t> neighbours = std::span(storage).first(fan.size() * 2);
    for (std::size_t at = 0; at < fan.size(); ++at) {
        neighbours[at * 2] = faces_[fan[at]].after(point);
        neighbours[at * 2 + 1] = faces_[fan[at]].before(point);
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

void Collapser::add_quadrics(const Face& face) {
    const glm::vec3 first = surface_.points[face.points[1]] - surface_.points[face.points[0]];
    const glm::vec3 second = surface_.points[face.points[2]] - surface_.points[face.points[0]];
    const float area = glm::length(glm::cross(first, second));
    if (!(area > 1e-18F)) return;
    const glm::vec3 normal = glm::cross(first, second) / area;
    const std::array across = {glm::cross(second, normal) / area, glm::cross(normal, first) / area};
    position_quadrics_.add_triangle(face.vertices, across, area);
    attribute_quadrics_.add_triangle(face.vertices, across, area);
    for (std::size_t corner = 0; corner < 3; ++corner) {
        position_quadrics_.add_plane(face.vertices[corner], normal, area);
        add_border_plane(face, corner, normal);
    }
}

/// If the edge from that corner is open, a plane that stands upright on it holds it in place.
void Collapser::add_border_plane(const Face& face, std::size_t corner, glm::vec3 normal) {
    const std::size_t next = (corner + 1) % 3;
    const std::uint32_t start = face.points[corner];
    const std::uint32_t end = face.points[next];
    if (kinds_[start] != Kind::border && kinds_[end] != Kind::border) return;
    if ((kinds_[start] == Kind::border ? faces_along(start, end) : faces_along(end, start)) != 1) return;
    const glm::vec3 outward = glm::cross(surface_.points[end] - surface_.points[start], normal);
    for (const std::size_t at : {corner, next}) position_quadrics_.add_plane(face.vertices[at], outward, border_weight);
}

std::uint32_t Collapser::closest_vertex(std::uint32_t vertex, std::uint32_t point) const {
    std::pair<float, std::uint32_t> best = {HUGE_VALF, no_index};
    for (const std::uint32_t at : adjacency_.around(point)) {
        if (faces_[at].is_collapsed()) continue;
        const std::uint32_t other = faces_[at].vertices[faces_[at].corner_of(point)];
        const float difference =
            squared_difference(surface_.lengths, vertex, other) + squared_difference(surface_.looks, vertex, other);
        if (best.second == no_index || difference < best.first) best = {difference, other};
    }
    return best.second;
}

void Collapser::match_vertices(std::uint32_t from, std::uint32_t to, Replacements& replacements) const {
    replacements.clear();
    for (const bool is_along_edge : {true, false}) {
        for (const std::uint32_t at : adjacency_.around(from)) {
            const Face& face = faces_[at];
            if (face.has(to) != is_along_edge || face.is_collapsed()) continue;
            const std::uint32_t vertex = face.vertices[face.corner_of(from)];
            if (std::ranges::count(replacements, vertex, &Replacement::from) != 0) continue;
            replacements.push_back(
                {vertex, is_along_edge ? face.vertices[face.corner_of(to)] : closest_vertex(vertex, to)});
        }
    }
}

float Collapser::cost_of(std::span<const Replacement> replacements, glm::vec3 step) const {
    float distances = 0;
    float area = 1e-30F;
    float looks = 0;
    for (const auto& [from, to] : replacements) {
        distances += position_quadrics_.error(from, to, step);
        area += position_quadrics_.area(from);
        looks += attribute_quadrics_.error(from, to, step);
    }
    return distances / area + looks + length_weight * squared(step);
}

/// The two may have no common neighbour but those of the faces between them, and must not be all that is left.
bool Collapser::keeps_topology(std::uint32_t from, std::uint32_t to) const {
    std::array<std::uint32_t, 2> tips = {no_index, no_index};
    std::size_t between = 0;
    bool has_more = false;
    for (const std::uint32_t at : adjacency_.around(from)) {
        const Face& face = faces_[at];
        if (face.is_collapsed()) continue;
        if (face.has(to) && between++ < 2)
            tips[between - 1] = face.after(from) == to ? face.before(from) : face.after(from);
        has_more |= !face.has(to);
    }
    if (between != (kinds_[from] == Kind::border ? 1 : 2) || tips[0] == tips[1]) return false;
    for (const std::uint32_t at : adjacency_.around(to)) {
        const Face& face = faces_[at];
        if (face.is_collapsed() || face.has(from)) continue;
        has_more = true;
        for (const std::uint32_t other : {face.after(to), face.before(to)}) {
            if (other != tips[0] && other != tips[1] && faces_along(from, other) != 0) return false;
        }
    }
    return has_more;
}

bool Collapser::flips_a_face(std::uint32_t from, std::uint32_t to) const {
    return std::ranges::any_of(adjacency_.around(from), [&](std::uint32_t at) {
        const Face& face = faces_[at];
        if (face.has(to) || face.is_collapsed()) return false;
        const glm::vec3 start = surface_.points[face.after(from)];
        const glm::vec3 side = surface_.points[face.before(from)] - start;
        const glm::dvec3 before = glm::cross(side, surface_.points[from] - start);
        const glm::dvec3 after = glm::cross(side, surface_.points[to] - start);
        return before != glm::dvec3(0) &&
               glm::dot(before, after) <= min_cosine * std::sqrt(glm::dot(before, before) * glm::dot(after, after));
    });
}

Collapser::Choice Collapser::choose(std::uint32_t from, Replacements& replacements) const {
    Choice best;
    if (kinds_[from] == Kind::fixed || adjacency_.around(from).size() > largest_fan) return best;
    const auto consider = [&](const Face& face, std::uint32_t to) {
        if (adjacency_.around(to).size() > largest_fan) return;
        if (kinds_[from] == Kind::border && faces_along(from, to) != 1) return;
        const Replacement only{face.vertices[face.corner_of(from)], face.vertices[face.corner_of(to)]};
        if (has_seam_[from] != 0) match_vertices(from, to, replacements);
        const float cost = cost_of(has_seam_[from] != 0 ? replacements : std::span(&only, 1),
                                   surface_.points[to] - surface_.points[from]);
        if (!(cost < best.cost)) return;
        if (validates_first_[from] == 0 || (!flips_a_face(from, to) && keeps_topology(from, to))) best = {cost, to};
    };
    for (const std::uint32_t at : adjacency_.around(from)) {
        consider(faces_[at], faces_[at].after(from));
        if (kinds_[from] == Kind::border) consider(faces_[at], faces_[at].before(from));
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
    for (const std::uint32_t at : adjacency_.around(from)) {
        if (faces_[at].is_collapsed()) continue;
        for (const std::uint32_t other : {faces_[at].after(from), faces_[at].before(from)}) {
            if (other == to || faces_along(from, other) != 1) continue;
            const float error = border_errors_[from] + distance_from_segment(surface_.points[from], surface_.points[to],
                                                                             surface_.points[other]);
            for (const std::uint32_t end : {to, other}) border_errors_[end] = std::max(border_errors_[end], error);
            border_error_ = std::max(border_error_, error);
        }
    }
}

/// Returns how many faces went.
std::size_t Collapser::collapse(std::uint32_t from, std::uint32_t to, Replacements& replacements) {
    match_vertices(from, to, replacements);
    for (const auto& [old, next] : replacements) {
        position_quadrics_.merge(old, next);
        attribute_quadrics_.merge(old, next);
    }
    if (kinds_[from] == Kind::border) move_border(from, to);
    std::size_t gone = 0;
    for (const std::uint32_t at : adjacency_.around(from)) {
        Face& face = faces_[at];
        if (face.is_collapsed()) continue;
        for (const std::uint32_t point : face.points) is_stale_[point] = 1;
        const std::size_t corner = face.corner_of(from);
        face.vertices[corner] = std::ranges::find(replacements, face.vertices[corner], &Replacement::from)->to;
        face.points[corner] = to;
        if (face.is_collapsed()) ++gone;
    }
    representatives_[from] = to;
    return gone;
}

/// False if no point had a move to try.
bool Collapser::run_pass(std::size_t surplus) {
    // A move removes two faces, and about half of the moves have to wait for a neighbour's. The least share keeps a
    // level's last passes few.
    constexpr std::size_t min_share = 64;
    const std::vector<std::uint32_t> points = cheapest_points(std::max(surplus * 3 / 4, faces_.size() / min_share) + 1);
    std::vector<bool> is_busy(choices_.size());
    Replacements replacements;
    std::size_t gone = 0;
    for (const std::uint32_t from : points) {
        if (gone >= surplus) break;
        const std::uint32_t to = choices_[from].target;
        if (is_busy[from] || is_busy[to]) continue;
        if (flips_a_face(from, to) || !keeps_topology(from, to)) {
            validates_first_[from] = is_stale_[from] = 1;
            continue;
        }
        gone += collapse(from, to, replacements);
        is_busy[from] = is_busy[to] = true;
    }
    std::erase_if(faces_, std::mem_fn(&Face::is_collapsed));
    adjacency_.build(faces_, choices_.size());
    return !points.empty();
}

void Collapser::reduce_to(std::size_t count) {
    // A mesh in which each move must wait for the last would take a pass for each.
    constexpr int max_passes = 64;
    for (int pass = 0; pass < max_passes && faces_.size() > count; ++pass) {
        if (!run_pass(faces_.size() - count)) break;
    }
    for (std::uint32_t point = 0; point < representatives_.size(); ++point)
        representatives_[point] = representative_of(point);
}

std::uint32_t Collapser::representative_of(std::uint32_t point) const {
    while (representatives_[point] != point) point = representatives_[point];
    return point;
}

std::vector<std::uint32_t> Collapser::indices() const {
    std::vector<std::uint32_t> all;
    all.reserve(faces_.size() * 3);
    for (const Face& face : faces_) all.insert(all.end(), face.vertices.begin(), face.vertices.end());
    return all;
}

}  // namespace kiln::cooker
