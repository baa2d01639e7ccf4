// A pack's data in device memory, and helpers to draw it.
#pragma once

#include <vulkan/vulkan_core.h>

#include <chrono>

#include <kiln/pack.hpp>

namespace kiln {

struct GpuPackData;

/// How a layout's vertices reach a vertex shader: through binding 0, and a separate position through binding 1.
class VertexInput {
public:
    VertexInput(const Pack& pack, std::uint32_t layout);

    /// The same with the position alone, as for a depth pass.
    [[nodiscard]] static VertexInput positions_of(const Pack& pack, std::uint32_t layout);

    /// Points into this object.
    [[nodiscard]] VkPipelineVertexInputStateCreateInfo create_info() const&;
    [[nodiscard]] VkPipelineVertexInputStateCreateInfo create_info() const&& = delete;

private:
    VertexInput(const Pack& pack, std::uint32_t layout, bool is_position_only);

    std::array<VkVertexInputBindingDescription, 2> bindings_{};
    std::uint32_t binding_count_ = 0;
    std::array<VkVertexInputAttributeDescription, 16> attributes_{};
    std::uint32_t attribute_count_ = 0;
};

/// Part of a device buffer. `buffer` is null where there is no such data. The offset is a multiple of the element
/// size and of nothing else, so put the whole buffer in a descriptor and index from `offset / element size`.
struct BufferSlice {
    VkBuffer buffer = VK_NULL_HANDLE;
    VkDeviceSize offset = 0;
    VkDeviceSize size = 0;
    VkDeviceAddress address = 0;  ///< Of the slice's first byte, if the load asked for device-address usage.
};

/// Where to bind the buffers of vertex bindings 0 and 1. Zeros, except for a separate position in the game's ranges.
using BindingOffsets = std::array<VkDeviceSize, 2>;

/// All that is needed to draw one mesh. Bind the whole buffers, and draw by `vertex_offset` and `first_index`.
struct GpuMesh {
    const MeshRecord* record = nullptr;  ///< Has the layout, material, bounds and decoding constants.
    BufferSlice vertices;
    BufferSlice indices;
    BufferSlice meshlets;
    BufferSlice morphs;
    VkIndexType index_type = VK_INDEX_TYPE_UINT16;
    VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
    std::int32_t vertex_offset = 0;
    std::uint32_t first_index = 0;
    std::uint32_t index_count = 0;
    BufferSlice positions{};  ///< If the layout separates them. `vertices` then has the rest of each vertex.
    BindingOffsets binding_offsets{};
    bool has_sparse_morphs = false;  ///< Then `morphs` is for <kiln/morphs.glsl>. Otherwise it holds `MorphDelta`s.
};

/// An image in the layout that the load asked for, with a view of all its levels and layers.
struct GpuTexture {
    const TextureRecord* record = nullptr;
    VkImage image = VK_NULL_HANDLE;
    VkImageView view = VK_NULL_HANDLE;
    std::uint32_t first_level = 0;  ///< The level of `record` that is the image's level 0.
};

/// One mesh at one node of a default scene. Matches `KilnInstance` in <kiln/instances.glsl>.
struct MeshInstance {
    Matrix4 world{};
    Sphere sphere;  ///< Before `world` is applied.
    Decoding decoding;
    std::uint32_t material = no_index;
    std::uint32_t mesh = 0;
    std::uint32_t node = 0;
    std::uint32_t model = 0;
};

/// Draw commands that share a layout, buffers and a topology, and so go out in one indirect call.
struct DrawBatch {
    std::uint32_t layout = 0;
    VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
    VkIndexType index_type = VK_INDEX_TYPE_UINT16;
    VkBuffer vertex_buffer = VK_NULL_HANDLE;
    VkBuffer index_buffer = VK_NULL_HANDLE;
    BufferSlice
        commands;  ///< `draw_count` times `VkDrawIndexedIndirectCommand`. `firstInstance` is the `MeshInstance`.
    std::uint32_t draw_count = 0;
    VkBuffer position_buffer = VK_NULL_HANDLE;  ///< If the layout separates positions.
    BindingOffsets binding_offsets{};
};

/// What one load did. Packs that were loaded together report the same figures.
struct LoadStatistics {
    bool imported = false;  ///< The device copied straight from the file mapping of every pack.
    std::uint32_t submits = 0;
    std::uint32_t chunks = 0;
    std::uint64_t file_bytes = 0;    ///< Read from packs.
    std::uint64_t staged_bytes = 0;  ///< Written to staging memory.
    std::uint64_t device_bytes = 0;  ///< Allocated for buffers and images. What was shared does not count.
    std::chrono::nanoseconds allocate_time{};
    std::chrono::nanoseconds decode_time{};
    std::chrono::nanoseconds copy_time{};  ///< Recording, submitting and waiting.
    std::uint64_t direct_bytes = 0;        ///< Written straight to device memory.
    std::uint64_t non_local_bytes = 0;  ///< Of `device_bytes`, those in system memory, since the device's own was full.
};

/// Owns the buffers and images of a load, and keeps its pack open. It may outlive the `Loader` and the `Pack`.
/// Destroy it before the device, once the device has finished with it. That waits for nothing.
class GpuPack {
public:
    GpuPack(GpuPack&&) noexcept;
    GpuPack& operator=(GpuPack&&) noexcept;
    ~GpuPack();

    [[nodiscard]] const Pack& pack() const;
    [[nodiscard]] const LoadStatistics& statistics() const;

    /// By id or by index in the pack's table. Empty if it is not in the pack, or was not loaded.
    /// A `lod` past the mesh's last level gives the last.
    [[nodiscard]] std::optional<GpuMesh> mesh(MeshId id, std::uint32_t lod = 0) const;
    [[nodiscard]] std::optional<GpuMesh> mesh(std::uint32_t index, std::uint32_t lod = 0) const;
    [[nodiscard]] std::optional<GpuTexture> texture(TextureId id) const;
    [[nodiscard]] std::optional<GpuTexture> texture(std::uint32_t index) const;

    /// The `MeshInstance`s of all loaded models, for use as a storage buffer, and the batches that draw them.
    [[nodiscard]] BufferSlice instances() const;
    [[nodiscard]] std::span<const DrawBatch> batches() const;

    /// Binds the mesh's vertex and index buffers.
    void bind(VkCommandBuffer commands, const GpuMesh& mesh) const;

    /// Binds and draws one mesh.
    void draw(VkCommandBuffer commands, const GpuMesh& mesh, std::uint32_t instance_count = 1,
              std::uint32_t first_instance = 0) const;

    /// Draws a model's default scene with the bound pipeline. `gl_InstanceIndex` picks each draw's `MeshInstance`; a
    /// shader that ignores it draws every mesh without its node's transform.
    /// A pipeline suits one layout and topology. Given `like`, this draws the meshes that share both with it. Without,
    /// it draws nothing and returns false if the meshes differ, as it does if the model was not loaded.
    bool draw(VkCommandBuffer commands, ModelId model, const MeshRecord* like = nullptr) const;

    /// Binds and draws a batch. Needs the `multiDrawIndirect` and `drawIndirectFirstInstance` features.
    void draw(VkCommandBuffer commands, const DrawBatch& batch) const;

private:
    friend struct GpuPackData;
    explicit GpuPack(std::unique_ptr<GpuPackData> data);

    std::unique_ptr<GpuPackData> data_;
};

}  // namespace kiln
