// Instances and draw commands are derived from checked tables at load time, not stored. So they are right for any
// selection and any split into buffers, and a pack cannot smuggle in a bad draw.
#include <algorithm>
#include <tuple>

#include "formats/limits.hpp"
#include "formats/unaligned.hpp"
#include "runtime/gpu/gpu_pack_data.hpp"

namespace kiln {
namespace {

bool comes_before(const DrawBatch& a, const DrawBatch& b) {
    return std::tie(a.layout, a.topology, a.index_type) < std::tie(b.layout, b.topology, b.index_type);
}

/// The position of a mesh's batch in `gpu.batches`, where it is added if it is new.
std::size_t batch_of(GpuPackData& gpu, const GpuMesh& mesh) {
    const DrawBatch batch = empty_batch_for(mesh);
    const auto [first, last] = std::equal_range(gpu.batches.begin(), gpu.batches.end(), batch, comes_before);
    auto at = first;
    while (at != last && !bind_alike(*at, batch)) ++at;
    if (at == last) at = gpu.batches.insert(at, batch);
    return static_cast<std::size_t>(at - gpu.batches.begin());
}

template <class Visit>
void for_each_loaded_instance(const GpuPackData& gpu, Visit visit) {
    for (const LoadedModel& model : gpu.models) {
        gpu.for_each_instance(model, [&](std::uint32_t node, std::uint32_t mesh) {
            visit(model.index, node, mesh, gpu.mesh(model, mesh, 0));
        });
    }
}

}  // namespace

DrawBatch empty_batch_for(const GpuMesh& mesh) {
    return {.layout = mesh.record != nullptr ? mesh.record->layout : 0,
            .topology = mesh.topology,
            .index_type = mesh.index_type,
            .vertex_buffer = mesh.vertices.buffer,
            .index_buffer = mesh.indices.buffer,
            .position_buffer = mesh.positions.buffer,
            .binding_offsets = mesh.binding_offsets};
}

bool bind_alike(const DrawBatch& a, const DrawBatch& b) {
    return a.vertex_buffer == b.vertex_buffer && a.index_buffer == b.index_buffer && a.index_type == b.index_type &&
           a.position_buffer == b.position_buffer && a.binding_offsets == b.binding_offsets;
}

void write_draws(GpuPackData& gpu, std::byte* out) {
    using Command = VkDrawIndexedIndirectCommand;
    const DeviceBuffer& draws = *gpu.draws();
    gpu.batches.clear();
    for_each_loaded_instance(
        gpu, [&](auto, auto, auto, const GpuMesh& mesh) { ++gpu.batches[batch_of(gpu, mesh)].draw_count; });

    std::vector<VkDeviceSize> cursors;
    VkDeviceSize offset = VkDeviceSize{gpu.instance_count} * sizeof(MeshInstance);
    for (DrawBatch& batch : gpu.batches) {
        if (draws.has_address()) offset = align_up(offset, buffer_alignment);
        batch.commands = draws.slice(offset, VkDeviceSize{batch.draw_count} * sizeof(Command));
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
