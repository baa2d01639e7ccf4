// Getting packs onto a device.
#pragma once

#include <vulkan/vulkan_core.h>

#include <functional>
#include <mutex>
#include <vector>

#include <kiln/gpu_pack.hpp>
#include <kiln/program.hpp>

namespace kiln {

struct LoaderData;
struct PendingLoadData;

struct AllocationRequest {
    VkMemoryRequirements requirements{};  ///< `memoryTypeBits` has only the bit of `memory_type`.
    std::uint32_t memory_type = 0;
    bool mapped = false;          ///< The allocation must stay mapped.
    bool device_address = false;  ///< It needs `VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT`.
};

struct Allocation {
    VkDeviceMemory memory = VK_NULL_HANDLE;
    VkDeviceSize offset = 0;
    void* mapped = nullptr;  ///< The byte at `offset`.
    void* handle = nullptr;  ///< For the allocator's own use, such as a `VmaAllocation`.
};

/// Set `allocate` and `free`, or neither. All are called from whichever thread loads or destroys.
struct MemoryAllocator {
    /// If it fails, it is asked again for each other memory type that would serve.
    std::function<VkResult(const AllocationRequest&, Allocation&)> allocate{};
    std::function<void(const Allocation&)> free{};

    /// If set, these bind in the loader's place, as an allocator that shares a `VkDeviceMemory` between threads needs.
    /// `offset` counts from the start of the allocation.
    std::function<VkResult(const Allocation&, VkDeviceSize offset, VkBuffer)> bind_buffer{};
    std::function<VkResult(const Allocation&, VkDeviceSize offset, VkImage)> bind_image{};
};

/// Hands out ranges of the game's own buffers. Set both functions or neither. They are called from whichever thread
/// loads or destroys.
struct RangeAllocator {
    /// `kind` is `vertices` or `indices`. The range may start at any byte. Its buffer needs transfer-destination usage
    /// and exclusive sharing. If the range has an `address`, so have the meshes in it.
    std::function<VkResult(BufferKind kind, VkDeviceSize size, BufferSlice& range)> allocate{};
    std::function<void(BufferKind kind, const BufferSlice& range)> free{};
};

/// For a game whose lock on its queues is no `std::mutex`. Set both functions or neither. A thread unlocks before it
/// locks again.
struct QueueLock {
    std::function<void()> lock{};
    std::function<void()> unlock{};
};

/// The game owns every handle here. The instance and device must be Vulkan 1.1 or later.
struct LoaderOptions {
    PFN_vkGetInstanceProcAddr get_instance_proc_addr = nullptr;
    VkInstance instance = VK_NULL_HANDLE;
    VkPhysicalDevice physical_device = VK_NULL_HANDLE;
    VkDevice device = VK_NULL_HANDLE;

    /// A queue of the family that will use the loaded data.
    VkQueue queue = VK_NULL_HANDLE;
    std::uint32_t queue_family = 0;

    /// If set, copies run here, and `queue` only takes ownership of the result.
    VkQueue transfer_queue = VK_NULL_HANDLE;
    std::uint32_t transfer_queue_family = 0;

    /// Held around every use of either queue. A game that uses a queue during a load holds it too.
    std::mutex* queue_mutex = nullptr;

    /// A larger load goes through staging in several submits, and a larger texture in several parts.
    VkDeviceSize staging_budget = VkDeviceSize{256} << 20;

    /// Caps the device and staging memory that one load allocates. It takes less staging to fit, and otherwise fails.
    VkDeviceSize memory_limit = VK_WHOLE_SIZE;

    /// Threads that decode, the loading one included. Zero: one for each core, up to eight.
    std::uint32_t threads = 0;

    /// If set, the loader starts no decoding threads and hands jobs to this. A job may run at any later time.
    std::function<void(std::function<void()>)> run_job{};

    MemoryAllocator allocator{};
    const VkAllocationCallbacks* allocation_callbacks = nullptr;  ///< The struct is copied.

    /// If set, vertices and indices go into ranges that this hands out, and the loader makes no buffers for them.
    RangeAllocator mesh_ranges{};

    QueueLock queue_lock{};  ///< If set, it stands in for `queue_mutex`.
};

struct LoadOptions {
    /// Added to the usage of every buffer: storage, device address, transfer source and so on.
    /// With device-address usage, the address of every slice is a multiple of 16.
    VkBufferUsageFlags buffer_usage = 0;

    /// Lets the device copy a stored pack straight from its file mapping. Needs `VK_EXT_external_memory_host`
    /// enabled, and falls back to staging on any failure, but for that of a submit which is the game's own.
    bool import_mapping = false;

    /// A timeline semaphore that has been signalled when the load ends. A failed load signals it too, if it can.
    /// The signal is submitted last, so wait for it on the host or on a queue that the loader does not use, and give
    /// loads that run at once a semaphore each.
    VkSemaphore signal_semaphore = VK_NULL_HANDLE;
    std::uint64_t signal_value = 0;

    /// Leaves out textures whose format the device cannot sample, instead of failing. `GpuPack::texture` is then empty.
    bool skip_unsupported_textures = false;

    /// Leaves out the levels of a texture that are wider or higher than this, but never its last. Zero: none.
    std::uint32_t max_texture_size = 0;

    VkImageUsageFlags image_usage = 0;  ///< Added to sampled and transfer-destination usage.

    /// What the images are left in.
    VkImageLayout image_layout = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL;

    /// Takes over each model and texture that another sharing load of this loader holds with the same chunks, levels,
    /// usage and layout, whichever pack it came from. Each is freed with the last `GpuPack` that holds it, so the game
    /// must not change them. Sharing loads are decoded one at a time. A recorded one takes from the others, but gives
    /// nothing.
    bool share = false;

    /// Decodes buffers straight into memory that is device-local and host-visible, if the device has plenty of it.
    /// Images, the game's ranges, and buffers for which there is no such memory still go through staging.
    bool direct = false;

    /// For `load_async`. Loads that have a priority share one thread, which starts the highest next, and of equal ones
    /// the oldest. It does not wait for earlier copies, and small loads may share a submit. A load without one starts
    /// at once, on a thread of its own.
    std::optional<int> priority{};
};

/// A pack, or the listed models and textures of it. A model brings its textures along. It keeps the pack open.
class Selection {
public:
    Selection(const Pack& whole) : pack_(whole.data_) {}
    Selection(const Pack& from, std::vector<AssetId> listed) : pack_(from.data_), assets_(std::move(listed)) {}

private:
    friend class Upload;
    std::shared_ptr<const PackData> pack_;
    std::optional<std::vector<AssetId>> assets_;
};

/// In decoded bytes. `total` is zero until the load has started.
struct LoadProgress {
    std::uint64_t done = 0;
    std::uint64_t total = 0;
};

/// A load that runs on another thread. Destroying the handle cancels it, and waits for work in flight.
class PendingLoad {
public:
    PendingLoad(PendingLoad&&) noexcept;
    PendingLoad& operator=(PendingLoad&&) noexcept;
    ~PendingLoad();

    /// True once `wait` would return at once.
    [[nodiscard]] bool ready() const;

    [[nodiscard]] LoadProgress progress() const;

    /// Returns at once. The load ends with `ErrorCode::cancelled`, unless it has nothing left to decode.
    /// Destroying the handle after it is `ready` waits for nothing.
    void cancel();

    /// One `GpuPack` for each selection. The result can be taken once.
    /// A load that has a priority and is still waiting for its turn runs on this thread.
    Result<std::vector<GpuPack>> wait();

private:
    friend class Loader;
    explicit PendingLoad(std::unique_ptr<PendingLoadData> data);

    std::unique_ptr<PendingLoadData> data_;
};

/// A load whose commands the game submits.
struct RecordedLoad {
    std::vector<GpuPack> packs;     ///< Usable by any command that comes after the recorded ones.
    std::shared_ptr<void> staging;  ///< Reset this once the command buffer has finished, and no sooner.
};

/// Any number of threads may use one loader at once. Destroy it before the device.
class Loader {
public:
    static Result<Loader> create(const LoaderOptions& options);

    Loader(Loader&&) noexcept = default;
    Loader& operator=(Loader&&) noexcept = default;

    /// Decodes into one staging buffer, submits the copy and waits for it. That is one submit, unless the load passes
    /// the staging budget, changes queue family or has nothing to copy.
    Result<GpuPack> load(const Selection& selection, const LoadOptions& options = {});

    /// The same for several packs together.
    Result<std::vector<GpuPack>> load_all(const std::vector<Selection>& selections, const LoadOptions& options = {});

    /// Starts `load_all` and returns at once. The load keeps its packs and this loader alive.
    [[nodiscard]] PendingLoad load_async(const std::vector<Selection>& selections, const LoadOptions& options = {});

    /// Decodes now, and records copies and barriers into `commands`, which is recording outside a render pass and
    /// belongs to `queue_family`. Touches no queue, ignores the staging budget and signals no semaphore.
    /// On an error, nothing has been recorded.
    Result<RecordedLoad> record(VkCommandBuffer commands, const std::vector<Selection>& selections,
                                const LoadOptions& options = {});

    /// Creates a program's shader modules and layouts, or those of a single shader. Touches no queue.
    Result<Program> load_program(const Pack& pack, ProgramId program, const ProgramOptions& options = {});
    Result<Program> load_shader(const Pack& pack, ShaderId shader, const ProgramOptions& options = {});

    /// Frees the staging buffer and the scratch memory that are kept for the next load.
    void release_staging();

private:
    explicit Loader(std::shared_ptr<LoaderData> data) : data_(std::move(data)) {}

    std::shared_ptr<LoaderData> data_;
};

}  // namespace kiln
