// Instances and draw commands are derived from checked tables at load time, not stored. So they are right for any
// selection and any split into buffers, and a pack cannot smuggle in a bad draw.
#include <algorithm>
#include <tuple>

#include "formats/unaligned.hpp"
#include "runtime/gpu/gpu_pack_data.hpp"

namespace kiln {
namespace {

bool comes_before(const DrawBatch& a, const DrawBatch& b) {
    return std::tie(a.layout, a.topology, a.index_type) < std::tie(b.layout, b.topology, b.index_type);
}

/// The position of a mesh's batch in `gpu.batches`, where it is added if it is new.
std::size_t batch_of(GpuPackData& gpu, const GpuMesh& mesh) {
    const DrawBatch batch{mesh.record->layout, mesh.topology, mesh.index_type, mesh.vertices.buffer,
                          mesh.indices.buffer};
    const auto [first, last] = std::equal_range(gpu.batches.begin(), gpu.batches.end(), batch, comes_before);
    auto at = first;
    while (at != last && (at->vertex_buffer != batch.vertex_buffer || at->index_buffer != batch.index_buffer)) ++at;
    if (at == last) at = gpu.batches.insert(at, batch);
    return static_cast<std::size_t>(at - gpu.batches.begin());
}

template <class Visit>
void for_each_loaded_instance(const GpuPackData& gpu, Visit visit) {
    for (std::uint32_t model = 0; model < gpu.first_instances.size(); ++model) {
        if (gpu.first_instances[model] == no_index) continue;
        gpu.for_each_instance(model, [&](std::uint32_t node, std::uint32_t mesh) {
            if (const std::optional<GpuMesh> loaded = gpu.mesh(mesh, 0)) visit(model, node, mesh, *loaded);
        });
    }
}

}  // namespace

void write_draws(GpuPackData& gpu, std::byte* out) {
    using Command = VkDrawIndexedIndirectCommand;
    for_each_loaded_instance(
        gpu, [&](auto, auto, auto, const GpuMesh& mesh) { ++gpu.batches[batch_of(gpu, mesh)].draw_count; });

    std::vector<VkDeviceSize> cursors;
    VkDeviceSize offset = VkDeviceSize{gpu.instance_count} * sizeof(MeshInstance);
    for (DrawBatch& batch : gpu.batches) {
        batch.commands =
            gpu.slice(static_cast<std::uint32_t>(gpu.buffers.size() - 1), offset, batch.draw_count * sizeof(Command));
        cursors.push_back(offset);
        offset += batch.commands.size;
    }

    const Table<NodeRecord>& nodes = gpu.pack.tables().nodes;
    std::uint32_t number = 0;
    for_each_loaded_instance(
        gpu, [&](std::uint32_t model, std::uint32_t node, std::uint32_t index, const GpuMesh& mesh) {
            const MeshRecord& record = *mesh.record;
            const MeshInstance instance{
                nodes[node].world, record.sphere, record.decoding, record.material, index, node, model};
            const Command command{mesh.index_count, 1, mesh.first_index, mesh.vertex_offset, number};
            VkDeviceSize& cursor = cursors[batch_of(gpu, mesh)];
            store(out + number * sizeof instance, instance);
            store(out + cursor, command);
            cursor += sizeof command;
            ++number;
        });
}

}  // namespace kiln
