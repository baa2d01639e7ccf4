#include <algorithm>

#include "formats/encodings.hpp"
#include "runtime/gpu/gpu_pack_data.hpp"

namespace kiln {
namespace {

void bind_buffers(const Device& device, VkCommandBuffer commands, VkBuffer vertices, VkBuffer indices,
                  VkIndexType type) {
    const VkDeviceSize offset = 0;
    device.vk.CmdBindVertexBuffers(commands, 0, 1, &vertices, &offset);
    device.vk.CmdBindIndexBuffer(commands, indices, 0, type);
}

}  // namespace

VertexInput::VertexInput(const Pack& pack, std::uint32_t layout) {
    if (layout >= pack.tables().layouts.size()) return;
    const LayoutRecord& record = pack.tables().layouts[layout];
    binding_ = {0, record.stride, VK_VERTEX_INPUT_RATE_VERTEX};
    for (const FieldRecord& field : pack.tables().fields[record.fields]) {
        attributes_[attribute_count_++] = {field.location, 0, static_cast<VkFormat>(vertex_format(field)),
                                           field.offset};
    }
}

VkPipelineVertexInputStateCreateInfo VertexInput::create_info() const& {
    return {.sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
            .vertexBindingDescriptionCount = std::min(attribute_count_, 1U),
            .pVertexBindingDescriptions = &binding_,
            .vertexAttributeDescriptionCount = attribute_count_,
            .pVertexAttributeDescriptions = attributes_.data()};
}

BufferSlice GpuPackData::slice(std::uint32_t buffer, VkDeviceSize offset, VkDeviceSize size) const {
    const DeviceBuffer& whole = buffers[buffer];
    return {whole.handle, offset, size, whole.address == 0 ? 0 : whole.address + offset};
}

std::optional<GpuMesh> GpuPackData::mesh(std::uint32_t index, std::uint32_t lod) const {
    const Tables<Table>& tables = pack.tables();
    if (index >= tables.meshes.size()) return std::nullopt;
    const MeshRecord& record = tables.meshes[index];
    bool loaded = true;
    const auto slice_of = [&](std::uint32_t blob) {
        loaded &= blob == no_index || blobs[blob].selected;
        return blob == no_index || !loaded ? BufferSlice{}
                                           : slice(blobs[blob].buffer, blobs[blob].offset, tables.blobs[blob].size);
    };
    GpuMesh mesh{&record, slice_of(record.vertex_blob), slice_of(record.index_blob), slice_of(record.meshlet_blob),
                 slice_of(record.morph_blob)};
    if (!loaded) return std::nullopt;

    lod = std::min(lod, record.lods.count);
    const LodRecord level = lod == 0 ? LodRecord{0, record.index_count} : tables.lods[record.lods.first + lod - 1];
    const std::uint32_t index_size = tables.buffers[tables.blobs[record.index_blob].buffer].stride;
    mesh.index_type = index_size == 2 ? VK_INDEX_TYPE_UINT16 : VK_INDEX_TYPE_UINT32;
    mesh.topology = record.topology == Topology::triangles ? VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST
                    : record.topology == Topology::lines   ? VK_PRIMITIVE_TOPOLOGY_LINE_LIST
                                                           : VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
    mesh.vertex_offset = static_cast<std::int32_t>(mesh.vertices.offset / tables.layouts[record.layout].stride);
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
    return data_->mesh(index, lod);
}

std::optional<GpuTexture> GpuPack::texture(TextureId id) const {
    return texture(pack().find(id).value_or(no_index));
}

std::optional<GpuTexture> GpuPack::texture(std::uint32_t index) const {
    if (index >= data_->texture_images.size() || data_->texture_images[index] == no_index) return std::nullopt;
    const DeviceImage& image = data_->images[data_->texture_images[index]];
    return GpuTexture{&pack().tables().textures[index], image.handle, image.view};
}

BufferSlice GpuPack::instances() const {
    if (data_->instance_count == 0) return {};
    return data_->slice(static_cast<std::uint32_t>(data_->buffers.size() - 1), 0,
                        data_->instance_count * sizeof(MeshInstance));
}

std::span<const DrawBatch> GpuPack::batches() const {
    return data_->batches;
}

void GpuPack::bind(VkCommandBuffer commands, const GpuMesh& mesh) const {
    bind_buffers(*data_->device, commands, mesh.vertices.buffer, mesh.indices.buffer, mesh.index_type);
}

void GpuPack::draw(VkCommandBuffer commands, const GpuMesh& mesh, std::uint32_t instance_count,
                   std::uint32_t first_instance) const {
    bind(commands, mesh);
    data_->device->vk.CmdDrawIndexed(commands, mesh.index_count, instance_count, mesh.first_index, mesh.vertex_offset,
                                     first_instance);
}

bool GpuPack::draw(VkCommandBuffer commands, ModelId model, const MeshRecord* like) const {
    const std::optional<std::uint32_t> index = pack().find(model);
    if (!index || data_->first_instances[*index] == no_index) return false;
    const auto is_alike = [&](std::uint32_t number) {
        const MeshRecord& record = pack().tables().meshes[number];
        if (like == nullptr) like = &record;
        return record.layout == like->layout && record.topology == like->topology;
    };
    bool is_drawable = true;
    if (like == nullptr) data_->for_each_instance(*index, [&](auto, auto number) { is_drawable &= is_alike(number); });
    if (!is_drawable) return false;

    std::uint32_t instance = data_->first_instances[*index];
    GpuMesh bound;
    data_->for_each_instance(*index, [&](std::uint32_t /*node*/, std::uint32_t number) {
        const std::uint32_t own = instance++;
        if (!is_alike(number)) return;
        const GpuMesh next = mesh(number).value_or(GpuMesh{});
        if (next.vertices.buffer != bound.vertices.buffer || next.indices.buffer != bound.indices.buffer)
            bind(commands, bound = next);
        data_->device->vk.CmdDrawIndexed(commands, next.index_count, 1, next.first_index, next.vertex_offset, own);
    });
    return true;
}

void GpuPack::draw(VkCommandBuffer commands, const DrawBatch& batch) const {
    const Device& device = *data_->device;
    constexpr std::uint32_t stride = sizeof(VkDrawIndexedIndirectCommand);
    bind_buffers(device, commands, batch.vertex_buffer, batch.index_buffer, batch.index_type);
    for (std::uint32_t done = 0, count = 0; done < batch.draw_count; done += count) {
        count = std::min(batch.draw_count - done, device.limits.maxDrawIndirectCount);
        device.vk.CmdDrawIndexedIndirect(commands, batch.commands.buffer,
                                         batch.commands.offset + VkDeviceSize{done} * stride, count, stride);
    }
}

}  // namespace kiln
