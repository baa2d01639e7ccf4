/* The runtime for C99, and for any language that can call C. A game that uses volk includes <volk.h> first.
 *
 * Each call does what its namesake in the C++ headers does, and those have the full contracts.
 * - A handle that a call gives out is the caller's to close or destroy. Null may be passed for that, and is what a
 *   failed call gives out.
 * - Set an option struct's `size` to its `sizeof`, and all else that you do not need to zero. Later releases add fields
 *   at the end. Other structs never change.
 * - Text is UTF-8, and ends with a zero byte.
 */
#ifndef KILN_KILN_H
#define KILN_KILN_H

#include <stdbool.h>
#include <stddef.h>
#include <vulkan/vulkan_core.h>

#include <kiln/records.h>

#ifndef KILN_API
#define KILN_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef struct KilnPack KilnPack;
typedef struct KilnLoader KilnLoader;
typedef struct KilnPendingLoad KilnPendingLoad;
typedef struct KilnGpuPack KilnGpuPack;
typedef struct KilnProgram KilnProgram;

typedef enum KilnCode {
    KILN_OK,
    KILN_ERROR_IO,
    KILN_ERROR_NOT_A_PACK,
    KILN_ERROR_NEWER_FORMAT,
    KILN_ERROR_DAMAGED,
    KILN_ERROR_NOT_FOUND,
    KILN_ERROR_INVALID_ARGUMENT,
    KILN_ERROR_OVER_LIMIT,
    KILN_ERROR_UNSUPPORTED,
    KILN_ERROR_OUT_OF_MEMORY,
    KILN_ERROR_DEVICE_LOST,
    KILN_ERROR_VULKAN,
    KILN_ERROR_CANCELLED
} KilnCode;

typedef struct KilnResult {
    uint32_t code;     /* A KilnCode. */
    char message[508]; /* A longer one loses its start, which is a path, and keeps the cause. */
} KilnResult;

/* Opening. Nothing here needs a device. */

/* Returns the bytes that it read. Any other number than `size` is a failure. Several threads call it at once. */
typedef size_t (*KilnReadFunction)(void* user, uint64_t offset, void* out, size_t size);

KILN_API KilnResult kiln_pack_open(const char* path, KilnPack** pack);
KILN_API KilnResult kiln_pack_open_descriptor(int descriptor, uint64_t offset, uint64_t size, KilnPack** pack);

/* `name` is for messages, and may be null. `user` and `bytes` must outlive the pack and all that is loaded from it. */
KILN_API KilnResult kiln_pack_open_reader(const char* name, uint64_t size, KilnReadFunction read, void* user,
                                          KilnPack** pack);
KILN_API KilnResult kiln_pack_view(const void* bytes, size_t size, KilnPack** pack);

/* What was loaded from it stays usable. */
KILN_API void kiln_pack_close(KilnPack* pack);

/* Finding. Pointers into a pack last as long as it does. */

/* The id of an asset's name. `kiln cook --c-header` writes them as constants. */
KILN_API uint64_t kiln_id(const char* name);

/* The index of an asset in its table, or of a model's mesh in the table of meshes. KILN_NO_INDEX if there is none. */
KILN_API uint32_t kiln_pack_find(const KilnPack* pack, KilnAssetKind kind, uint64_t id);
KILN_API uint32_t kiln_pack_find_mesh(const KilnPack* pack, uint64_t model, uint32_t number);
KILN_API uint32_t kiln_pack_find_node(const KilnPack* pack, uint64_t model, const char* name);
KILN_API uint32_t kiln_pack_find_material(const KilnPack* pack, uint64_t model, const char* name);

KILN_API uint32_t kiln_pack_count(const KilnPack* pack, KilnTable table);

/* Of the type that <kiln/records.h> gives for that table. Null past its end. */
KILN_API const void* kiln_pack_record(const KilnPack* pack, KilnTable table, uint32_t index);

KILN_API const char* kiln_pack_text(const KilnPack* pack, KilnText text);
/* The slices of a volume. Zero for any other texture, and past the last. */
KILN_API uint32_t kiln_pack_texture_depth(const KilnPack* pack, uint32_t texture);
/* The JSON of a model, a scene, a node, a mesh or a material. Empty for any other record, and past a table's end. */
KILN_API const char* kiln_pack_extras(const KilnPack* pack, KilnTable table, uint32_t index);
/* A model's records in KILN_TABLE_COLLISIONS. */
KILN_API KilnRange kiln_pack_model_collisions(const KilnPack* pack, uint32_t model);

KILN_API const KilnInputRecord* kiln_pack_find_input(const KilnPack* pack, uint32_t material, KilnMaterialInput input);
KILN_API uint32_t kiln_pack_material_in_variant(const KilnPack* pack, uint32_t mesh, const char* variant);
KILN_API uint32_t kiln_pack_select_lod(const KilnPack* pack, uint32_t mesh, float pixels_per_unit, float max_pixels);

/* Decoding. */

KILN_API KilnResult kiln_pack_decode_blob(const KilnPack* pack, uint32_t blob, void* out, size_t size);
KILN_API KilnResult kiln_pack_verify(const KilnPack* pack);

/* `positions` has room for three floats for each of `vertex_count` vertices, and `indices` for `index_count`. */
KILN_API KilnResult kiln_pack_decode_positions(const KilnPack* pack, uint32_t mesh, float* positions,
                                               size_t vertex_count);
KILN_API KilnResult kiln_pack_decode_indices(const KilnPack* pack, uint32_t mesh, uint32_t* indices,
                                             size_t index_count);
KILN_API KilnResult kiln_pack_decode_collision(const KilnPack* pack, uint32_t collision, float* positions,
                                               size_t vertex_count, uint32_t* indices, size_t index_count);

/* Plain files, by their ids. */

/* False if there is no such file. */
KILN_API bool kiln_pack_file_size(const KilnPack* pack, uint64_t file, uint64_t* size);
KILN_API KilnResult kiln_pack_read_file(const KilnPack* pack, uint64_t file, uint64_t offset, void* out, size_t size);
KILN_API KilnResult kiln_pack_view_file(const KilnPack* pack, uint64_t file, const void** bytes, size_t* size);

/* Loading. */

typedef struct KilnBufferSlice {
    VkBuffer buffer;
    VkDeviceSize offset;
    VkDeviceSize size;
    VkDeviceAddress address;
} KilnBufferSlice;

typedef struct KilnAllocationRequest {
    VkMemoryRequirements requirements;
    uint32_t memory_type;
    bool mapped;
    bool device_address;
} KilnAllocationRequest;

typedef struct KilnAllocation {
    VkDeviceMemory memory;
    VkDeviceSize offset;
    void* mapped;
    void* handle;
} KilnAllocation;

typedef struct KilnLoaderOptions {
    size_t size;
    PFN_vkGetInstanceProcAddr get_instance_proc_addr;
    VkInstance instance;
    VkPhysicalDevice physical_device;
    VkDevice device;
    VkQueue queue;
    VkQueue transfer_queue;
    uint32_t queue_family;
    uint32_t transfer_queue_family;
    VkDeviceSize staging_budget; /* Zero: 256 MiB. */
    VkDeviceSize memory_limit;   /* Zero: none. */
    size_t threads;              /* Zero: one for each core, up to eight. */
    const VkAllocationCallbacks* allocation_callbacks;

    /* Goes to each function below, and must outlive all that the loader makes. */
    void* user;

    /* The game's job system. It calls `job(data)` exactly once, at any later time. */
    void (*run_job)(void* user, void (*job)(void* data), void* data);

    /* The game's allocator. */
    VkResult (*allocate_memory)(void* user, const KilnAllocationRequest* request, KilnAllocation* allocation);
    void (*free_memory)(void* user, const KilnAllocation* allocation);
    VkResult (*bind_buffer)(void* user, const KilnAllocation* allocation, VkDeviceSize offset, VkBuffer buffer);
    VkResult (*bind_image)(void* user, const KilnAllocation* allocation, VkDeviceSize offset, VkImage image);

    /* Ranges of the game's own vertex and index buffers. */
    VkResult (*allocate_range)(void* user, KilnBufferKind kind, VkDeviceSize size, KilnBufferSlice* range);
    void (*free_range)(void* user, KilnBufferKind kind, const KilnBufferSlice* range);

    /* The game's lock on its queues. Without it the loader has one of its own, so loaders that share a queue need this.
     */
    void (*lock_queues)(void* user);
    void (*unlock_queues)(void* user);
} KilnLoaderOptions;

KILN_API KilnResult kiln_loader_create(const KilnLoaderOptions* options, KilnLoader** loader);
KILN_API void kiln_loader_destroy(KilnLoader* loader);
KILN_API void kiln_loader_release_staging(KilnLoader* loader);

/* A game that uses one of the loader's queues while a load may be running does so between these two, or under its
 * own `lock_queues`. */
KILN_API void kiln_loader_lock_queues(KilnLoader* loader);
KILN_API void kiln_loader_unlock_queues(KilnLoader* loader);

typedef struct KilnAssetId {
    uint64_t id;
    uint32_t kind; /* A KilnAssetKind. */
} KilnAssetId;

typedef enum KilnLoadFlag {
    KILN_LOAD_IMPORT_MAPPING = 1,
    KILN_LOAD_SKIP_UNSUPPORTED_TEXTURES = 2,
    KILN_LOAD_SHARE = 4,
    KILN_LOAD_DIRECT = 8,
    KILN_LOAD_BY_PRIORITY = 16 /* Without this, `priority` does not count. */
} KilnLoadFlag;

typedef struct KilnLoadOptions {
    size_t size;
    const KilnAssetId* assets; /* Models and textures. Null: the whole pack. */
    size_t asset_count;
    uint32_t flags; /* Of KilnLoadFlag. */
    int32_t priority;
    uint32_t max_texture_size;
    VkBufferUsageFlags buffer_usage;
    VkImageUsageFlags image_usage;
    VkImageLayout image_layout; /* Zero: for reading in shaders. */
    VkSemaphore signal_semaphore;
    uint64_t signal_value;
} KilnLoadOptions;

/* `options` may be null, here and below. */
KILN_API KilnResult kiln_load(KilnLoader* loader, const KilnPack* pack, const KilnLoadOptions* options,
                              KilnGpuPack** loaded);

/* Records the copies for the game to submit. Once they have run, release the staging memory. */
KILN_API KilnResult kiln_load_record(KilnLoader* loader, VkCommandBuffer commands, const KilnPack* pack,
                                     const KilnLoadOptions* options, KilnGpuPack** loaded);
KILN_API void kiln_gpu_pack_release_staging(KilnGpuPack* loaded);

/* What the load had to put in system memory, since the device's own was full. */
KILN_API uint64_t kiln_gpu_pack_non_local_bytes(const KilnGpuPack* loaded);

/* Before the device, once the device has finished with it. */
KILN_API void kiln_gpu_pack_destroy(KilnGpuPack* loaded);

/* Streaming. */

KILN_API KilnResult kiln_load_async(KilnLoader* loader, const KilnPack* pack, const KilnLoadOptions* options,
                                    KilnPendingLoad** pending);
KILN_API bool kiln_pending_load_ready(const KilnPendingLoad* pending);
KILN_API void kiln_pending_load_progress(const KilnPendingLoad* pending, uint64_t* done, uint64_t* total);
KILN_API void kiln_pending_load_cancel(KilnPendingLoad* pending);

/* The result can be taken once. */
KILN_API KilnResult kiln_pending_load_wait(KilnPendingLoad* pending, KilnGpuPack** loaded);

/* Cancels it, and waits for work in flight. */
KILN_API void kiln_pending_load_destroy(KilnPendingLoad* pending);

/* Drawing. Meshes and textures go by their indices in the pack. False means that there is none such, or that it was
 * not loaded. */

typedef struct KilnVertexInput {
    uint32_t binding_count;
    uint32_t attribute_count;
    VkVertexInputBindingDescription bindings[2];
    VkVertexInputAttributeDescription attributes[16];
} KilnVertexInput;

KILN_API bool kiln_pack_vertex_input(const KilnPack* pack, uint32_t layout, bool position_only, KilnVertexInput* input);

typedef struct KilnGpuMesh {
    const KilnMeshRecord* record;
    KilnBufferSlice vertices;
    KilnBufferSlice indices;
    KilnBufferSlice meshlets;
    KilnBufferSlice morphs;
    KilnBufferSlice positions;
    VkDeviceSize binding_offsets[2];
    VkIndexType index_type;
    VkPrimitiveTopology topology;
    int32_t vertex_offset;
    uint32_t first_index;
    uint32_t index_count;
    bool has_sparse_morphs;
} KilnGpuMesh;

typedef struct KilnGpuTexture {
    const KilnTextureRecord* record;
    VkImage image;
    VkImageView view;
    uint32_t first_level;
} KilnGpuTexture;

typedef struct KilnDrawBatch {
    uint32_t layout;
    VkPrimitiveTopology topology;
    KilnBufferSlice commands;
    uint32_t draw_count;
} KilnDrawBatch;

KILN_API bool kiln_gpu_pack_mesh(const KilnGpuPack* loaded, uint32_t index, uint32_t lod, KilnGpuMesh* mesh);
KILN_API bool kiln_gpu_pack_texture(const KilnGpuPack* loaded, uint32_t index, KilnGpuTexture* texture);
KILN_API bool kiln_gpu_pack_batch(const KilnGpuPack* loaded, uint32_t index, KilnDrawBatch* batch);
KILN_API KilnBufferSlice kiln_gpu_pack_instances(const KilnGpuPack* loaded);

KILN_API bool kiln_draw_mesh(const KilnGpuPack* loaded, VkCommandBuffer commands, uint32_t index, uint32_t lod,
                             uint32_t instance_count, uint32_t first_instance);
KILN_API bool kiln_draw_batch(const KilnGpuPack* loaded, VkCommandBuffer commands, uint32_t index);

/* With `like`, only the meshes that share its layout and topology. Without, also false if the model's meshes differ. */
KILN_API bool kiln_draw_model(const KilnGpuPack* loaded, VkCommandBuffer commands, uint64_t model,
                              const KilnMeshRecord* like);

/* Programs. */

typedef struct KilnBindingOptions {
    uint32_t set;
    uint32_t binding;
    bool dynamic;
    bool update_after_bind;
    uint32_t count;
    const VkSampler* immutable_samplers;
    size_t immutable_sampler_count;
} KilnBindingOptions;

typedef struct KilnProgramOptions {
    size_t size;
    const KilnBindingOptions* bindings;
    size_t binding_count;
    const VkDescriptorSetLayout* set_layouts;
    size_t set_layout_count;
    const VkSpecializationInfo* specialization;
    VkPipelineLayout pipeline_layout;
    VkPushConstantRange push_constants;
    uint32_t unsized_array_count; /* Zero: 1024. */
} KilnProgramOptions;

/* Lasts as long as its program. */
typedef struct KilnProgramInfo {
    const VkPipelineShaderStageCreateInfo* stages;
    const VkDescriptorSetLayout* set_layouts;
    uint32_t stage_count;
    uint32_t set_layout_count;
    VkPipelineLayout pipeline_layout;
    VkPushConstantRange push_constants;
} KilnProgramInfo;

/* `kind` is KILN_ASSET_PROGRAM, or KILN_ASSET_SHADER for a single stage. */
KILN_API KilnResult kiln_program_load(KilnLoader* loader, const KilnPack* pack, KilnAssetKind kind, uint64_t id,
                                      const KilnProgramOptions* options, KilnProgram** program);
KILN_API KilnProgramInfo kiln_program_info(const KilnProgram* program);
KILN_API void kiln_program_destroy(KilnProgram* program);

#ifdef __cplusplus
}
#endif
#endif
