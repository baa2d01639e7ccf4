// The connectivity of `mesh_traversal`: a triangle is a gate on the frontier and a third corner, or else three corners.
#include "runtime/pack/codecs/triangle_reader.hpp"

namespace kiln {
namespace {

std::uint32_t read_corner(EntropyDecoder& in, Frontier& frontier, SymbolModel& model, std::uint32_t a,
                          std::uint32_t b) {
    const auto code = static_cast<CornerCode>(in.symbol(model));
    std::uint32_t corner = frontier.corner(code, a, b);
    if (code >= CornerCode::near_fresh) corner += in.number(frontier.offset_model(code));
    frontier.note_corner(code, corner);
    return corner;
}

}  // namespace

void read_triangle(EntropyDecoder& in, Frontier& frontier, Corners& corners) {
    const std::uint32_t gate = in.symbol(frontier.gate_model());
    frontier.note_gate(gate);
    std::uint32_t a = frontier.last_corner();
    std::uint32_t b = a;
    if (gate == no_gate) {
        a = read_corner(in, frontier, frontier.loose_model(0), a, a);
        b = read_corner(in, frontier, frontier.loose_model(1), a, a);
    } else {
        frontier.find_gate([&](Frontier::Edge edge, std::uint32_t rank) {
            a = edge.to;
            b = edge.from;
            return rank == gate;
        });
    }
    corners = {a, b, read_corner(in, frontier, frontier.third_model(a, b), a, b)};
    frontier.add(corners);
}

}  // namespace kiln
