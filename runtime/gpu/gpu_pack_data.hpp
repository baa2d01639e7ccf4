#pragma once

#include "runtime/gpu/device.hpp"

namespace kiln {

struct DeviceBuffer {
    VkBufferUsageFlags usage = 0;
    VkDeviceSize size = 0;
    VkBuffer handle = VK_NULL_HANDLE;
    VkDeviceAddress address = 0;
};

/// Textures that agree in data and shape share one image.
struct DeviceImage {
    const TextureRecord* record = nullptr;
    VkImage handle = VK_NULL_HANDLE;
    VkImageView view = VK_NULL_HANDLE;

    [[nodiscard]] VkImageSubresourceRange all_levels() const {
        return {VK_IMAGE_ASPECT_COLOR_BIT, 0, record->level_count, 0, record->layer_count};
    }
};

struct BlobPlace {
    bool selected = false;
    std::uint32_t buffer = no_index;  ///< Stays `no_index` for texels.
    VkDeviceSize offset = 0;
};

struct GpuPackData {
    GpuPackData(std::shared_ptr<const Device> on, const Pack& source)
        : device(std::move(on)), pack(PackData::share(source)) {}
    GpuPackData(const GpuPackData&) = delete;
    GpuPackData& operator=(const GpuPackData&) = delete;
    ~GpuPackData();

    static GpuPack wrap(std::unique_ptr<GpuPackData> data) { return GpuPack(std::move(data)); }

    std::shared_ptr<const Device> device;
    Pack pack;
    LoadStatistics statistics;

    std::vector<BlobPlace> blobs;
    std::vector<std::uint32_t> first_instances;  ///< For each model; `no_index` if it is not selected.
    std::vector<std::uint32_t> texture_images;   ///< For each texture; `no_index` if it is not selected.
    std::vector<DeviceBuffer> buffers;           ///< The last holds instances and draw commands, if there are any.
    std::vector<DeviceImage> images;             ///< Sorted by blob.
    std::vector<Allocation> allocations;

    std::uint32_t instance_count = 0;
    std::vector<DrawBatch> batches;

    [[nodiscard]] BufferSlice slice(std::uint32_t buffer, VkDeviceSize offset, VkDeviceSize size) const;
    [[nodiscard]] std::optional<GpuMesh> mesh(std::uint32_t index, std::uint32_t lod) const;

    /// Calls `visit(node, mesh)` for each instance of a model, in the order of their numbers.
    template <class Visit>
    void for_each_instance(std::uint32_t model, Visit visit) const {
        const Tables<Table>& tables = pack.tables();
        const Range nodes = tables.models[model].nodes;
        for (std::uint32_t node = nodes.first; node < nodes.end(); ++node) {
            const NodeRecord& record = tables.nodes[node];
            if (record.in_default_scene == 0) continue;
            for (std::uint32_t mesh = record.meshes.first; mesh < record.meshes.end(); ++mesh) visit(node, mesh);
        }
    }
};

// The stages of a load, in order.

/// Decides which blobs are needed and where each goes. A whole pack that fits keeps the layout that was cooked.
Result<void> place(GpuPackData& gpu, const std::optional<std::vector<AssetId>>& assets, VkBufferUsageFlags extra_usage);

/// Creates the buffers and images in as few allocations as the device allows, and takes their size from `allowance`.
Result<void> create_resources(GpuPackData& gpu, VkDeviceSize& allowance);

/// Fills `gpu.batches`, and writes the contents of the last buffer to `out` without reading any back.
void write_draws(GpuPackData& gpu, std::byte* out);

}  // namespace kiln
