#include "cooker/layout/morphs.hpp"

#include <glm/gtc/packing.hpp>

namespace kiln::cooker {
namespace {

constexpr std::size_t word_size = 4;
constexpr std::size_t max_targets = 65536;

/// Two directions differ by no more than this along an axis.
constexpr float tangent_range = 2;
constexpr float largest_half = 65504;

bool stays_within(const Float3& vector, float range) {
    return std::ranges::all_of(vector, [&](float part) { return std::abs(part) <= range * 1.0001F; });
}

MorphMove to_move(const MorphDelta& delta, std::size_t target) {
    return {delta.position, convert<std::array<std::uint16_t, 3>>(glm::packHalf(convert<glm::vec3>(delta.normal))),
            static_cast<std::uint16_t>(target),
            glm::packSnorm3x10_1x2(glm::vec4(convert<glm::vec3>(delta.tangent) / tangent_range, 0))};
}

MorphDelta to_delta(const MorphMove& move) {
    return {move.position, convert<Float3>(glm::unpackHalf(convert<glm::u16vec3>(move.normal))),
            convert<Float3>(glm::vec3(glm::unpackSnorm3x10_1x2(move.tangent)) * tangent_range)};
}

bool moves_anything(const MorphMove& move) {
    const MorphDelta delta = to_delta(move);
    return delta.position != Float3() || delta.normal != Float3() || delta.tangent != Float3();
}

}  // namespace

Bytes store_dense(std::span<const MorphTarget> targets, std::size_t vertex_count) {
    Bytes blob(targets.size() * vertex_count * sizeof(MorphDelta));
    for (std::size_t target = 0; target < targets.size(); ++target) {
        for (const auto& [vertex, delta] : targets[target].deltas)
            store(&blob[(target * vertex_count + vertex) * sizeof(MorphDelta)], delta);
    }
    return blob;
}

Bytes store_sparse(std::span<const MorphTarget> targets, std::size_t vertex_count, const Location& where) {
    if (targets.size() > max_targets)
        fail(where, "a mesh has more than {} morph targets; use --morphs dense", max_targets);
    const DeltasByVertex deltas(targets, vertex_count);
    Bytes blob((vertex_count + 1) * word_size);
    const auto mark_start = [&](std::size_t vertex) {
        if (blob.size() / word_size > UINT32_MAX) fail(where, "a mesh's morph targets take more than 16 GiB");
        store(&blob[vertex * word_size], static_cast<std::uint32_t>(blob.size() / word_size));
    };
    for (std::size_t vertex = 0; vertex < vertex_count; ++vertex) {
        mark_start(vertex);
        for (const auto& [target, delta] : deltas.of(vertex)) {
            if (!stays_within(delta->normal, largest_half) || !stays_within(delta->tangent, tangent_range)) {
                fail(where,
                     "morph target '{}' changes a normal or tangent by more than its length allows; use --morphs dense",
                     targets[target].name);
            }
            if (const MorphMove move = to_move(*delta, target); moves_anything(move)) append_value(blob, move);
        }
    }
    mark_start(vertex_count);
    return blob;
}

std::vector<MorphDelta> read_sparse(ByteSpan blob, std::uint32_t vertex_count, std::uint32_t target,
                                    const Location& where) {
    const auto start_of = [&](std::size_t vertex) {
        return load<std::uint32_t>(&blob[vertex * word_size]) * word_size;
    };
    std::vector<MorphDelta> deltas(vertex_count);
    for (std::size_t vertex = 0; vertex < vertex_count; ++vertex) {
        const std::size_t end = start_of(vertex + 1);
        if (start_of(vertex) > end || end > blob.size() || (end - start_of(vertex)) % sizeof(MorphMove) != 0)
            fail(where, "the pack is damaged: a mesh's morphs are out of place");
        for (std::size_t at = start_of(vertex); at < end; at += sizeof(MorphMove)) {
            if (const auto move = load<MorphMove>(&blob[at]); move.target == target) deltas[vertex] = to_delta(move);
        }
    }
    return deltas;
}

}  // namespace kiln::cooker
