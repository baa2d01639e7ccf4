// The connectivity of `mesh_traversal`. A triangle is rotated to start at its gate. Each corner takes the first code
// that gives it exactly, or else the cheapest one with an offset.
#include "cooker/pack/codecs/triangle_writer.hpp"

namespace kiln::cooker {
namespace {

void write_corner(EntropyEncoder& out, Frontier& frontier, SymbolModel& model, const Corners& corners) {
    const auto [a, b, corner] = corners;
    CornerCode best = CornerCode::near_fresh;
    std::uint32_t min_cost = UINT32_MAX;
    for (std::uint32_t symbol = 0; symbol < corner_code_count; ++symbol) {
        const auto code = static_cast<CornerCode>(symbol);
        const std::uint32_t offset = corner - frontier.corner(code, a, b);
        if (code < CornerCode::near_fresh && offset != 0) continue;
        if (code < CornerCode::near_fresh) {
            best = code;
            break;
        }
        const std::uint32_t cost = cost_of_symbol(model, symbol) + cost_of_number(frontier.offset_model(code), offset);
        if (cost < min_cost) best = code;
        min_cost = std::min(cost, min_cost);
    }
    out.symbol(model, static_cast<std::uint32_t>(best));
    if (best >= CornerCode::near_fresh) out.number(frontier.offset_model(best), corner - frontier.corner(best, a, b));
    frontier.note_corner(best, corner);
}

Corners rotated(const Corners& corners, std::size_t by) {
    return {corners[by], corners[(by + 1) % 3], corners[(by + 2) % 3]};
}

/// For a triangle with no gate: starts at an open edge if it has one, and keeps fresh vertices in their order.
Corners rotate_to_start(const Frontier& frontier, const Corners& corners) {
    for (std::size_t by = 0; by < 3; ++by) {
        const Corners tried = rotated(corners, by);
        if (frontier.before(tried[0]) == tried[1]) return tried;
    }
    return corners;
}

}  // namespace

Corners write_triangle(EntropyEncoder& out, Frontier& frontier, Corners corners) {
    const std::uint32_t gate = frontier.find_gate([&](Frontier::Edge edge, std::uint32_t /*rank*/) {
        for (std::size_t by = 0; by < 3; ++by) {
            if (corners[by] != edge.to || corners[(by + 1) % 3] != edge.from) continue;
            corners = rotated(corners, by);
            return true;
        }
        return false;
    });
    out.symbol(frontier.gate_model(), gate);
    frontier.note_gate(gate);
    if (gate == no_gate) {
        corners = rotate_to_start(frontier, corners);
        const std::uint32_t last = frontier.last_corner();
        write_corner(out, frontier, frontier.loose_model(0), {last, last, corners[0]});
        write_corner(out, frontier, frontier.loose_model(1), {corners[0], corners[0], corners[1]});
    }
    write_corner(out, frontier, frontier.third_model(corners[0], corners[1]), corners);
    frontier.add(corners);
    return corners;
}

}  // namespace kiln::cooker
