// Decides where each blob and texture of a selection goes. Blobs are sorted into the pack's order and appended to one
// buffer until the next has another kind or stride, or would pass a limit of the device. Neighbours in the pack so stay
// neighbours, and their copies merge.
#include <algorithm>
#include <bit>
#include <numeric>

#include "formats/texel_formats.hpp"
#include "runtime/gpu/gpu_pack_data.hpp"

namespace kiln {
namespace {

ImageUse image_for(const GpuPackData& gpu, const TextureRecord& texture, const LoadOptions& options) {
    const std::uint32_t first_level =
        options.max_texture_size == 0
            ? 0
            : std::min(first_level_within(texture, options.max_texture_size), texture.level_count - 1);
    const auto image = std::make_shared<DeviceImage>(gpu.device);
    image->shape = from_level(texture, first_level);
    image->usage = required_image_usage | options.image_usage;
    image->layout = options.image_layout;
    return {image, &texture, first_level};
}

void place_images(GpuPackData& gpu, const LoadOptions& options) {
    const Table<TextureRecord>& records = gpu.pack.tables().textures;
    const auto key = [](const TextureRecord& t) {
        return std::array{t.blob,
                          t.format,
                          t.width,
                          t.height,
                          t.depth,
                          t.level_count,
                          t.layer_count,
                          t.cube,
                          std::uint32_t{t.array},
                          std::bit_cast<std::uint32_t>(t.swizzle)};
    };
    std::vector<LoadedTexture*> order;
    for (LoadedTexture& texture : gpu.textures) order.push_back(&texture);
    std::ranges::stable_sort(order, {}, [&](const LoadedTexture* texture) { return key(records[texture->index]); });
    for (LoadedTexture* texture : order) {
        const TextureRecord& record = records[texture->index];
        if (gpu.images.empty() || key(*gpu.images.back().record) != key(record))
            gpu.images.push_back(image_for(gpu, record, options));
        texture->image = static_cast<std::uint32_t>(gpu.images.size() - 1);
    }
}

/// A mesh's need for a blob.
struct BlobNeed {
    std::uint32_t position_size;
    std::uint32_t blob;
    std::uint32_t* place;  ///< In `GpuPackData::meshes`.

    [[nodiscard]] std::uint64_t order() const { return std::uint64_t{position_size} << 32 | blob; }
};

/// Sorted, so that blobs which can share a buffer are together, and in the order of the pack.
std::vector<BlobNeed> blobs_needed_by(GpuPackData& gpu, std::span<const LoadedModel> models) {
    const Tables<Table>& tables = gpu.pack.tables();
    std::vector<BlobNeed> needs;
    for (std::size_t part = 0; part < MeshPlaces().size(); ++part) {
        for (const LoadedModel& model : models) {
            std::uint32_t loaded = model.first_mesh;
            for (const MeshRecord& mesh : tables.meshes[tables.models[model.index].meshes]) {
                const std::uint32_t blob =
                    std::array{mesh.vertex_blob, mesh.index_blob, mesh.meshlet_blob, mesh.morph_blob}[part];
                const std::uint32_t position_size = part == 0 ? tables.layouts[mesh.layout].position_size : 0;
                if (blob != no_index) needs.push_back({position_size, blob, &gpu.meshes[loaded][part]});
                ++loaded;
            }
        }
    }
    // One cook writes blobs in the order of their meshes, so a whole pack seldom needs sorting.
    if (!std::ranges::is_sorted(needs, {}, &BlobNeed::order)) std::ranges::sort(needs, {}, &BlobNeed::order);
    return needs;
}

/// Lays blobs out in buffers, one after another, and starts a new buffer when the next does not suit the last.
class BlobPlacer {
public:
    BlobPlacer(GpuPackData& gpu, VkBufferUsageFlags extra_usage) : gpu_(gpu), extra_usage_(extra_usage) {}

    void add(const BlobNeed& need) {
        const BlobRecord& blob = gpu_.pack.tables().blobs[need.blob];
        const BufferRecord& source = gpu_.pack.tables().buffers[blob.buffer];
        const VkDeviceSize count = blob.size / source.stride;
        VkDeviceSize first = align_up(end_, step_);
        if (blob.buffer != source_ || need.position_size != position_size_ ||
            (first + count) * source.stride > limit_) {
            start_buffers(source, need.position_size);
            source_ = blob.buffer;
            first = 0;
        }
        end_ = first + count;
        gpu_.places.push_back({need.blob, first_buffer_, static_cast<std::uint32_t>(first)});
        for (BufferUse& use : std::span(gpu_.buffers).subspan(first_buffer_)) {
            use.buffer->size = end_ * use.buffer->stride;
            ++use.places.count;
        }
    }

private:
    void start_buffers(const BufferRecord& source, std::uint32_t position_size) {
        const VkBufferUsageFlags usage =
            extra_usage_ | (source.kind == BufferKind::vertices  ? VK_BUFFER_USAGE_VERTEX_BUFFER_BIT
                            : source.kind == BufferKind::indices ? VK_BUFFER_USAGE_INDEX_BUFFER_BIT
                                                                 : VK_BUFFER_USAGE_STORAGE_BUFFER_BIT);
        const auto add_buffer = [&](std::uint32_t skip, std::uint32_t stride) {
            const auto buffer = std::make_shared<DeviceBuffer>(gpu_.device);
            buffer->kind = source.kind;
            buffer->usage = usage;
            buffer->stride = stride;
            gpu_.buffers.push_back({buffer, {static_cast<std::uint32_t>(gpu_.places.size()), 0}, skip});
        };
        first_buffer_ = static_cast<std::uint32_t>(gpu_.buffers.size());
        position_size_ = position_size;
        add_buffer(position_size, source.stride - position_size);
        if (position_size != 0) add_buffer(0, position_size);

        const DeviceBuffer& buffer = *gpu_.buffers.back().buffer;
        const bool is_addressed = buffer.has_address() || buffer.is_external();
        step_ =
            is_addressed ? buffer_alignment / std::gcd(buffer_alignment, std::gcd(source.stride, position_size)) : 1;

        // 4 GiB keeps `vertexOffset` and `firstIndex` in range, and the margin leaves a driver room to pad.
        const VkDeviceSize addressable =
            (usage & VK_BUFFER_USAGE_STORAGE_BUFFER_BIT) != 0 ? gpu_.device->limits.maxStorageBufferRange : 0xFFFFFFFF;
        limit_ = std::min(addressable, gpu_.device->max_buffer_size) / 16 * 15;
    }

    GpuPackData& gpu_;
    VkBufferUsageFlags extra_usage_;

    // Of the buffer that is being filled:
    std::uint32_t source_ = no_index;
    std::uint32_t position_size_ = 0;
    std::uint32_t first_buffer_ = 0;
    VkDeviceSize end_ = 0;    ///< In elements.
    VkDeviceSize step_ = 1;   ///< A blob starts at a multiple of this many elements.
    VkDeviceSize limit_ = 0;  ///< In bytes.
};

/// Gives the models buffers that no other model has a part in.
void place_buffers(GpuPackData& gpu, std::span<const LoadedModel> models, VkBufferUsageFlags extra_usage) {
    BlobPlacer placer(gpu, extra_usage);
    const BlobNeed* last = nullptr;
    for (const BlobNeed& need : blobs_needed_by(gpu, models)) {
        if (last == nullptr || last->order() != need.order()) placer.add(need);
        *need.place = static_cast<std::uint32_t>(gpu.places.size() - 1);
        last = &need;
    }
}

Result<void> place_instances(GpuPackData& gpu, VkBufferUsageFlags extra_usage) {
    const Tables<Table>& tables = gpu.pack.tables();
    std::uint64_t count = 0;
    for (LoadedModel& model : gpu.models) {
        model.first_instance = static_cast<std::uint32_t>(count);
        for (const NodeRecord& node : tables.nodes[tables.models[model.index].nodes]) {
            if (node.in_default_scene != 0) count += node.meshes.count;
        }
        if (count >= no_index) return PackData::of(gpu.pack).error(ErrorCode::over_limit, "too many instances");
    }
    gpu.instance_count = static_cast<std::uint32_t>(count);
    if (count == 0) return {};

    const auto buffer = std::make_shared<DeviceBuffer>(gpu.device);
    buffer->usage = extra_usage | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT;
    buffer->size = count * (sizeof(MeshInstance) + sizeof(VkDrawIndexedIndirectCommand));
    // Room to align each batch. There are no more of those than there are meshes.
    if (buffer->has_address()) buffer->size += gpu.meshes.size() * buffer_alignment;
    gpu.buffers.push_back({buffer});
    return {};
}

}  // namespace

Result<void> place(GpuPackData& gpu, const LoadOptions& options) {
    place_images(gpu, options);

    std::uint32_t mesh_count = 0;
    for (LoadedModel& model : gpu.models) {
        model.first_mesh = mesh_count;
        mesh_count += gpu.pack.tables().models[model.index].meshes.count;
    }
    gpu.meshes.assign(mesh_count, {no_index, no_index, no_index, no_index});
    if (options.share) {
        for (const LoadedModel& model : gpu.models) place_buffers(gpu, {&model, 1}, options.buffer_usage);
    } else {
        place_buffers(gpu, gpu.models, options.buffer_usage);
    }
    return place_instances(gpu, options.buffer_usage);
}

}  // namespace kiln
