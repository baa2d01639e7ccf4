#include "cooker/model/morph_target.hpp"

#include <algorithm>
#include <numeric>

namespace kiln::cooker {

void MorphTarget::set(Float3 MorphDelta::*member, std::vector<VertexVector> vectors) {
    if (!std::ranges::is_sorted(vectors, {}, &VertexVector::vertex))
        std::ranges::stable_sort(vectors, {}, &VertexVector::vertex);
    std::vector<VertexDelta> merged;
    auto old = deltas.begin();
    for (const auto& [vertex, vector] : vectors) {
        while (old != deltas.end() && old->vertex <= vertex) merged.push_back(*old++);
        if (merged.empty() || merged.back().vertex != vertex) merged.push_back({vertex});
        merged.back().delta.*member = vector;
    }
    merged.insert(merged.end(), old, deltas.end());
    std::erase_if(merged, [](const VertexDelta& one) {
        return one.delta.position == Float3() && one.delta.normal == Float3() && one.delta.tangent == Float3();
    });
    merged.shrink_to_fit();
    deltas = std::move(merged);
}

void MorphTarget::set_all(Float3 MorphDelta::*member, std::span<const Float3> vectors) {
    std::vector<VertexVector> changes;
    for (std::uint32_t vertex = 0; vertex < vectors.size(); ++vertex) {
        if (vectors[vertex] != Float3()) changes.push_back({vertex, vectors[vertex]});
    }
    set(member, std::move(changes));
}

DeltaLookup::DeltaLookup(const MorphTarget& target, std::size_t vertex_count)
    : deltas_(target.deltas), places_(vertex_count) {
    for (std::uint32_t at = 0; at < deltas_.size(); ++at) places_[deltas_[at].vertex] = at + 1;
}

DeltasByVertex::DeltasByVertex(std::span<const MorphTarget> targets, std::size_t vertex_count)
    : starts_(vertex_count + 1), entries_(count_deltas(targets)) {
    for (const MorphTarget& target : targets) {
        for (const VertexDelta& one : target.deltas) ++starts_[one.vertex];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (std::uint32_t target = count_of(targets); target-- > 0;) {
        for (const auto& [vertex, delta] : targets[target].deltas) entries_[--starts_[vertex]] = {target, &delta};
    }
}

void gather_deltas(std::span<MorphTarget> targets, std::span<const std::uint32_t> sources, std::size_t old_count) {
    if (targets.empty()) return;
    const PlacesByNumber new_vertices(sources, old_count);
    for (MorphTarget& target : targets) {
        // Each holds a new vertex above the place of its delta, which sorts quicker than the deltas would.
        std::vector<std::uint64_t> keys;
        for (std::uint32_t at = 0; at < target.deltas.size(); ++at) {
            for (const std::uint64_t vertex : new_vertices.of(target.deltas[at].vertex))
                keys.push_back(vertex << 32 | at);
        }
        std::ranges::sort(keys);
        std::vector<VertexDelta> gathered;
        gathered.reserve(keys.size());
        for (const std::uint64_t key : keys)
            gathered.push_back({static_cast<std::uint32_t>(key >> 32), target.deltas[key & UINT32_MAX].delta});
        target.deltas = std::move(gathered);
    }
}

std::uint64_t count_deltas(std::span<const MorphTarget> targets) {
    std::uint64_t count = 0;
    for (const MorphTarget& target : targets) count += target.deltas.size();
    return count;
}

}  // namespace kiln::cooker
