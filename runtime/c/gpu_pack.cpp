#include <algorithm>
#include <bit>

#include "runtime/c/handles.hpp"

using namespace kiln;

void kiln_gpu_pack_release_staging(KilnGpuPack* loaded) {
    loaded->staging.reset();
}

uint64_t kiln_gpu_pack_non_local_bytes(const KilnGpuPack* loaded) {
    return loaded->pack.statistics().non_local_bytes;
}

void kiln_gpu_pack_destroy(KilnGpuPack* loaded) {
    delete loaded;
}

bool kiln_pack_vertex_input(const KilnPack* pack, uint32_t layout, bool position_only, KilnVertexInput* input) {
    if (layout >= pack->pack.tables().layouts.size()) return false;
    const VertexInput own =
        position_only ? VertexInput::positions_of(pack->pack, layout) : VertexInput(pack->pack, layout);
    const VkPipelineVertexInputStateCreateInfo info = own.create_info();
    *input = {info.vertexBindingDescriptionCount, info.vertexAttributeDescriptionCount};
    std::copy_n(info.pVertexBindingDescriptions, input->binding_count, input->bindings);
    std::copy_n(info.pVertexAttributeDescriptions, input->attribute_count, input->attributes);
    return true;
}

bool kiln_gpu_pack_mesh(const KilnGpuPack* loaded, uint32_t index, uint32_t lod, KilnGpuMesh* mesh) {
    const std::optional<GpuMesh> own = loaded->pack.mesh(index, lod);
    if (!own) return false;
    *mesh = {reinterpret_cast<const KilnMeshRecord*>(own->record),
             std::bit_cast<KilnBufferSlice>(own->vertices),
             std::bit_cast<KilnBufferSlice>(own->indices),
             std::bit_cast<KilnBufferSlice>(own->meshlets),
             std::bit_cast<KilnBufferSlice>(own->morphs),
             std::bit_cast<KilnBufferSlice>(own->positions),
             {own->binding_offsets[0], own->binding_offsets[1]},
             own->index_type,
             own->topology,
             own->vertex_offset,
             own->first_index,
             own->index_count,
             own->has_sparse_morphs};
    return true;
}

bool kiln_gpu_pack_texture(const KilnGpuPack* loaded, uint32_t index, KilnGpuTexture* texture) {
    const std::optional<GpuTexture> own = loaded->pack.texture(index);
    if (own)
        *texture = {reinterpret_cast<const KilnTextureRecord*>(own->record), own->image, own->view, own->first_level};
    return own.has_value();
}

bool kiln_gpu_pack_batch(const KilnGpuPack* loaded, uint32_t index, KilnDrawBatch* batch) {
    const std::span<const DrawBatch> batches = loaded->pack.batches();
    if (index >= batches.size()) return false;
    const DrawBatch& own = batches[index];
    *batch = {own.layout, own.topology, std::bit_cast<KilnBufferSlice>(own.commands), own.draw_count};
    return true;
}

KilnBufferSlice kiln_gpu_pack_instances(const KilnGpuPack* loaded) {
    return std::bit_cast<KilnBufferSlice>(loaded->pack.instances());
}

bool kiln_draw_mesh(const KilnGpuPack* loaded, VkCommandBuffer commands, uint32_t index, uint32_t lod,
                    uint32_t instance_count, uint32_t first_instance) {
    const std::optional<GpuMesh> mesh = loaded->pack.mesh(index, lod);
    if (mesh) loaded->pack.draw(commands, *mesh, instance_count, first_instance);
    return mesh.has_value();
}

bool kiln_draw_batch(const KilnGpuPack* loaded, VkCommandBuffer commands, uint32_t index) {
    const std::span<const DrawBatch> batches = loaded->pack.batches();
    if (index < batches.size()) loaded->pack.draw(commands, batches[index]);
    return index < batches.size();
}

bool kiln_draw_model(const KilnGpuPack* loaded, VkCommandBuffer commands, uint64_t model, const KilnMeshRecord* like) {
    return loaded->pack.draw(commands, ModelId(model), reinterpret_cast<const MeshRecord*>(like));
}
