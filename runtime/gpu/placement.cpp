#include <algorithm>

#include "runtime/gpu/gpu_pack_data.hpp"

namespace kiln {
namespace {

void select_model(GpuPackData& gpu, std::uint32_t model) {
    const Tables<Table>& tables = gpu.pack.tables();
    if (std::exchange(gpu.first_instances[model], 0) != no_index) return;
    for (const MeshRecord& mesh : tables.meshes[tables.models[model].meshes]) {
        for (const std::uint32_t blob : {mesh.vertex_blob, mesh.index_blob, mesh.meshlet_blob, mesh.morph_blob}) {
            if (blob != no_index) gpu.blobs[blob].selected = true;
        }
    }
    for (const MaterialRecord& material : tables.materials[tables.models[model].materials]) {
        for (const std::uint32_t map : material.maps) {
            if (map != no_index) gpu.texture_images[tables.maps[map].texture] = 0;
        }
    }
}

Result<void> select(GpuPackData& gpu, const std::optional<std::vector<AssetId>>& assets) {
    const Tables<Table>& tables = gpu.pack.tables();
    gpu.blobs.resize(tables.blobs.size());
    gpu.first_instances.assign(tables.models.size(), no_index);
    gpu.texture_images.assign(tables.textures.size(), assets ? no_index : 0);
    if (!assets) {
        for (std::uint32_t model = 0; model < tables.models.size(); ++model) select_model(gpu, model);
        return {};
    }
    for (std::size_t at = 0; at < assets->size(); ++at) {
        const AssetId id = (*assets)[at];
        const std::optional<std::uint32_t> index = gpu.pack.find(id);
        if (!index) {
            return PackData::of(gpu.pack).error(
                ErrorCode::not_found, "entry " + std::to_string(at) + " of the asset list is not in the pack");
        }
        if (id.kind == AssetKind::model) select_model(gpu, *index);
        if (id.kind == AssetKind::texture) gpu.texture_images[*index] = 0;
    }
    return {};
}

void place_images(GpuPackData& gpu) {
    const Table<TextureRecord>& textures = gpu.pack.tables().textures;
    const auto key = [](const TextureRecord& t) {
        return std::array{t.blob, t.format, t.width, t.height, t.level_count, t.layer_count, t.cube};
    };
    std::vector<std::uint32_t> order;
    for (std::uint32_t texture = 0; texture < textures.size(); ++texture) {
        if (gpu.texture_images[texture] != no_index) order.push_back(texture);
    }
    std::sort(order.begin(), order.end(), [&](auto a, auto b) { return key(textures[a]) < key(textures[b]); });
    for (const std::uint32_t texture : order) {
        const TextureRecord& record = textures[texture];
        if (gpu.images.empty() || key(*gpu.images.back().record) != key(record)) gpu.images.push_back({&record});
        gpu.texture_images[texture] = static_cast<std::uint32_t>(gpu.images.size() - 1);
        gpu.blobs[record.blob].selected = true;
    }
}

void place_buffers(GpuPackData& gpu, VkBufferUsageFlags extra_usage) {
    const Tables<Table>& tables = gpu.pack.tables();
    std::uint32_t source = no_index;
    for (std::uint32_t index = 0; index < tables.blobs.size(); ++index) {
        const BlobRecord& blob = tables.blobs[index];
        const BufferKind kind = tables.buffers[blob.buffer].kind;
        if (!gpu.blobs[index].selected || kind == BufferKind::texels) continue;

        const VkBufferUsageFlags usage =
            extra_usage | (kind == BufferKind::vertices  ? VK_BUFFER_USAGE_VERTEX_BUFFER_BIT
                           : kind == BufferKind::indices ? VK_BUFFER_USAGE_INDEX_BUFFER_BIT
                                                         : VK_BUFFER_USAGE_STORAGE_BUFFER_BIT);
        // 4 GiB keeps `vertexOffset` and `firstIndex` in range, and the margin leaves a driver room to pad.
        const VkDeviceSize addressable =
            (usage & VK_BUFFER_USAGE_STORAGE_BUFFER_BIT) != 0 ? gpu.device->limits.maxStorageBufferRange : 0xFFFFFFFF;
        const VkDeviceSize limit = std::min(addressable, gpu.device->max_allocation_size) / 16 * 15;
        if (blob.buffer != source || gpu.buffers.back().size + blob.size > limit) gpu.buffers.push_back({usage});
        source = blob.buffer;
        gpu.blobs[index].buffer = static_cast<std::uint32_t>(gpu.buffers.size() - 1);
        gpu.blobs[index].offset = gpu.buffers.back().size;
        gpu.buffers.back().size += blob.size;
    }
}

Result<void> place_instances(GpuPackData& gpu, VkBufferUsageFlags extra_usage) {
    const Tables<Table>& tables = gpu.pack.tables();
    std::uint64_t count = 0;
    for (std::uint32_t model = 0; model < tables.models.size(); ++model) {
        if (gpu.first_instances[model] == no_index) continue;
        gpu.first_instances[model] = static_cast<std::uint32_t>(count);
        for (const NodeRecord& node : tables.nodes[tables.models[model].nodes]) {
            if (node.in_default_scene != 0) count += node.meshes.count;
        }
        if (count >= no_index) return PackData::of(gpu.pack).error(ErrorCode::over_limit, "too many instances");
    }
    gpu.instance_count = static_cast<std::uint32_t>(count);
    if (count != 0) {
        gpu.buffers.push_back({extra_usage | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT,
                               count * (sizeof(MeshInstance) + sizeof(VkDrawIndexedIndirectCommand))});
    }
    return {};
}

}  // namespace

Result<void> place(GpuPackData& gpu, const std::optional<std::vector<AssetId>>& assets,
                   VkBufferUsageFlags extra_usage) {
    KILN_TRY(select(gpu, assets));
    place_images(gpu);
    place_buffers(gpu, extra_usage);
    return place_instances(gpu, extra_usage);
}

}  // namespace kiln
