#include <algorithm>

#include "runtime/gpu/gpu_pack_data.hpp"

namespace kiln {
namespace {

void bind_buffers(const Device& device, VkCommandBuffer commands, const DrawBatch& batch) {
    const std::array streams = {batch.vertex_buffer, batch.position_buffer};
    device.vk.CmdBindVertexBuffers(commands, 0, streams[1] != VK_NULL_HANDLE ? 2 : 1, streams.data(),
                                   batch.binding_offsets.data());
    device.vk.CmdBindIndexBuffer(commands, batch.index_buffer, 0, batch.index_type);
}

/// Null if `sorted` has no entry with that index.
template <class Loaded>
const Loaded* find_loaded(const std::vector<Loaded>& sorted, std::uint32_t index) {
    const auto found =
        std::partition_point(sorted.begin(), sorted.end(), [&](const Loaded& l) { return l.index < index; });
    return found != sorted.end() && found->index == index ? &*found : nullptr;
}

}  // namespace

GpuMesh GpuPackData::mesh(const LoadedModel& model, std::uint32_t index, std::uint32_t lod) const {
    const Tables<Table>& tables = pack.tables();
    const MeshRecord& record = tables.meshes[index];
    const auto [vertices, indices, meshlets, morphs] =
        meshes[model.first_mesh + index - tables.models[model.index].meshes.first];
    const auto buffer_of = [&](std::uint32_t place, std::uint32_t stream = 0) -> const DeviceBuffer& {
        return *buffers[places[place].buffer + stream].buffer;
    };
    const auto slice_of = [&](std::uint32_t place) {
        if (place == no_index) return BufferSlice{};
        const DeviceBuffer& buffer = buffer_of(place);
        return buffer.slice(VkDeviceSize{places[place].first_element} * buffer.stride,
                            tables.blobs[places[place].blob].size);
    };
    GpuMesh mesh{&record, slice_of(vertices), slice_of(indices), slice_of(meshlets), slice_of(morphs)};
    mesh.has_sparse_morphs = morphs != no_index && buffer_of(morphs).stride != sizeof(MorphDelta);

    const VkDeviceSize stride = buffer_of(vertices).stride;
    VkDeviceSize first_vertex = mesh.vertices.offset / stride;
    if (const VkDeviceSize size = tables.layouts[record.layout].position_size; size != 0) {
        mesh.vertices.size = record.vertex_count * stride;
        mesh.positions =
            buffer_of(vertices, 1).slice(places[vertices].first_element * size, record.vertex_count * size);
        // One `vertexOffset` serves both streams, so the one that lies further into its buffer is bound further in.
        first_vertex = std::min(first_vertex, mesh.positions.offset / size);
        mesh.binding_offsets = {mesh.vertices.offset - first_vertex * stride,
                                mesh.positions.offset - first_vertex * size};
    }
    mesh.vertex_offset = static_cast<std::int32_t>(first_vertex);

    lod = std::min(lod, record.lods.count);
    const LodRecord level = lod == 0 ? LodRecord{0, record.index_count} : tables.lods[record.lods.first + lod - 1];
    const std::uint32_t index_size = buffer_of(indices).stride;
    mesh.index_type = index_size == 2 ? VK_INDEX_TYPE_UINT16 : VK_INDEX_TYPE_UINT32;
    mesh.topology = record.topology == Topology::triangles ? VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST
                    : record.topology == Topology::lines   ? VK_PRIMITIVE_TOPOLOGY_LINE_LIST
                                                           : VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
    mesh.first_index = static_cast<std::uint32_t>(mesh.indices.offset / index_size) + level.first_index;
    mesh.index_count = level.index_count;
    return mesh;
}

GpuPack::GpuPack(std::unique_ptr<GpuPackData> data) : data_(std::move(data)) {}
GpuPack::GpuPack(GpuPack&&) noexcept = default;
GpuPack& GpuPack::operator=(GpuPack&&) noexcept = default;
GpuPack::~GpuPack() = default;

const Pack& GpuPack::pack() const {
    return data_->pack;
}

const LoadStatistics& GpuPack::statistics() const {
    return data_->statistics;
}

std::optional<GpuMesh> GpuPack::mesh(MeshId id, std::uint32_t lod) const {
    return mesh(pack().find(id).value_or(no_index), lod);
}

std::optional<GpuMesh> GpuPack::mesh(std::uint32_t index, std::uint32_t lod) const {
    const auto meshes_of = [&](const LoadedModel& model) { return pack().tables().models[model.index].meshes; };
    const auto model = std::partition_point(data_->models.begin(), data_->models.end(),
                                            [&](const LoadedModel& one) { return meshes_of(one).end() <= index; });
    if (model == data_->models.end() || !meshes_of(*model).contains(index)) return std::nullopt;
    return data_->mesh(*model, index, lod);
}

std::optional<GpuTexture> GpuPack::texture(TextureId id) const {
    return texture(pack().find(id).value_or(no_index));
}

std::optional<GpuTexture> GpuPack::texture(std::uint32_t index) const {
    const LoadedTexture* const loaded = find_loaded(data_->textures, index);
    if (loaded == nullptr) return std::nullopt;
    const ImageUse& use = data_->images[loaded->image];
    return GpuTexture{&pack().tables().textures[index], use.image->handle, use.image->view, use.first_level};
}

BufferSlice GpuPack::instances() const {
    const DeviceBuffer* const draws = data_->draws();
    return draws == nullptr ? BufferSlice{}
                            : draws->slice(0, VkDeviceSize{data_->instance_count} * sizeof(MeshInstance));
}

std::span<const DrawBatch> GpuPack::batches() const {
    return data_->batches;
}

void GpuPack::bind(VkCommandBuffer commands, const GpuMesh& mesh) const {
    bind_buffers(*data_->device, commands, empty_batch_for(mesh));
}

void GpuPack::draw(VkCommandBuffer commands, const GpuMesh& mesh, std::uint32_t instance_count,
                   std::uint32_t first_instance) const {
    bind(commands, mesh);
    data_->device->vk.CmdDrawIndexed(commands, mesh.index_count, instance_count, mesh.first_index, mesh.vertex_offset,
                                     first_instance);
}

bool GpuPack::draw(VkCommandBuffer commands, ModelId model, const MeshRecord* like) const {
    const LoadedModel* const loaded = find_loaded(data_->models, pack().find(model).value_or(no_index));
    if (loaded == nullptr) return false;
    const auto is_alike = [&](std::uint32_t number) {
        const MeshRecord& record = pack().tables().meshes[number];
        if (like == nullptr) like = &record;
        return record.layout == like->layout && record.topology == like->topology;
    };
    bool is_drawable = true;
    if (like == nullptr) data_->for_each_instance(*loaded, [&](auto, auto number) { is_drawable &= is_alike(number); });
    if (!is_drawable) return false;

    std::uint32_t instance = loaded->first_instance;
    DrawBatch bound;
    data_->for_each_instance(*loaded, [&](std::uint32_t /*node*/, std::uint32_t number) {
        const std::uint32_t own = instance++;
        if (!is_alike(number)) return;
        const GpuMesh next = data_->mesh(*loaded, number, 0);
        if (const DrawBatch needed = empty_batch_for(next); !bind_alike(needed, bound))
            bind_buffers(*data_->device, commands, bound = needed);
        data_->device->vk.CmdDrawIndexed(commands, next.index_count, 1, next.first_index, next.vertex_offset, own);
    });
    return true;
}

void GpuPack::draw(VkCommandBuffer commands, const DrawBatch& batch) const {
    const Device& device = *data_->device;
    constexpr std::uint32_t stride = sizeof(VkDrawIndexedIndirectCommand);
    bind_buffers(device, commands, batch);
    for (std::uint32_t done = 0, count = 0; done < batch.draw_count; done += count) {
        count = std::min(batch.draw_count - done, device.limits.maxDrawIndirectCount);
        device.vk.CmdDrawIndexedIndirect(commands, batch.commands.buffer,
                                         batch.commands.offset + VkDeviceSize{done} * stride, count, stride);
    }
}

}  // namespace kiln
