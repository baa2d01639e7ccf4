#pragma once

#include "runtime/gpu/resources.hpp"

namespace kiln {

/// Where a blob lies on the device.
struct BlobPlace {
    std::uint32_t blob;
    std::uint32_t buffer;  ///< In `GpuPackData::buffers`. If positions are separate, the next buffer has them.
    std::uint32_t first_element;
};

/// What one load puts in a buffer, or finds there.
struct BufferUse {
    std::shared_ptr<DeviceBuffer> buffer;
    Range places{};          ///< In `GpuPackData::places`.
    std::uint32_t skip = 0;  ///< Bytes at the start of each of the blobs' elements that belong in another buffer.
    bool fills = true;       ///< False if another load, or another selection of this one, does that.
};

/// Textures that agree in data and shape share one image.
struct ImageUse {
    std::shared_ptr<DeviceImage> image;
    const TextureRecord* record = nullptr;
    std::uint32_t first_level = 0;
    bool fills = true;
};

struct LoadedModel {
    std::uint32_t index;
    std::uint32_t first_mesh = 0;  ///< In `GpuPackData::meshes`.
    std::uint32_t first_instance = 0;
};

struct LoadedTexture {
    std::uint32_t index;
    std::uint32_t image = 0;  ///< In `GpuPackData::images`.
};

/// For a mesh's vertices, indices, meshlets and morphs: an index in `GpuPackData::places`, or `no_index`.
using MeshPlaces = std::array<std::uint32_t, 4>;

/// Its size follows the selection, not the pack, so that a game can hold one for each model.
struct GpuPackData {
    GpuPackData(std::shared_ptr<const Device> on, const Pack& source)
        : device(std::move(on)), pack(PackData::share(source)) {}

    static GpuPack wrap(std::unique_ptr<GpuPackData> data) { return GpuPack(std::move(data)); }

    std::shared_ptr<const Device> device;
    Pack pack;
    LoadStatistics statistics;

    std::vector<LoadedModel> models;      ///< Sorted by index.
    std::vector<LoadedTexture> textures;  ///< Sorted by index.
    std::vector<MeshPlaces> meshes;
    std::vector<BlobPlace> places;
    std::vector<BufferUse> buffers;  ///< The last holds instances and draw commands, if there are any.
    std::vector<ImageUse> images;

    std::uint32_t instance_count = 0;
    std::vector<DrawBatch> batches;

    /// Null if there are no instances.
    [[nodiscard]] const DeviceBuffer* draws() const {
        return instance_count != 0 ? buffers.back().buffer.get() : nullptr;
    }

    /// `index` is that of one of the model's meshes in the pack.
    [[nodiscard]] GpuMesh mesh(const LoadedModel& model, std::uint32_t index, std::uint32_t lod) const;

    /// Calls `visit(node, mesh)` for each instance of a model, in the order of their numbers.
    template <class Visit>
    void for_each_instance(const LoadedModel& model, Visit visit) const {
        const Tables<Table>& tables = pack.tables();
        const Range nodes = tables.models[model.index].nodes;
        for (std::uint32_t node = nodes.first; node < nodes.end(); ++node) {
            const NodeRecord& record = tables.nodes[node];
            if (record.in_default_scene == 0) continue;
            for (std::uint32_t mesh = record.meshes.first; mesh < record.meshes.end(); ++mesh) visit(node, mesh);
        }
    }
};

/// Fills `gpu.models` and `gpu.textures` with what is listed, or with everything.
Result<void> select(GpuPackData& gpu, const std::optional<std::vector<AssetId>>& assets, const LoadOptions& options);

/// Decides which buffers and images the selection needs, and where each blob goes. Creates nothing.
/// A whole pack that fits keeps the layout that was cooked.
Result<void> place(GpuPackData& gpu, const LoadOptions& options);

/// What a mesh must be drawn with, and no draws.
DrawBatch empty_batch_for(const GpuMesh& mesh);

/// Whether the two need the same buffers bound in the same way.
bool bind_alike(const DrawBatch& a, const DrawBatch& b);

/// Fills `gpu.batches`, and writes the contents of `gpu.draws()` to `out` without reading any back.
void write_draws(GpuPackData& gpu, std::byte* out);

}  // namespace kiln
