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

/// Set both functions or neither. They are called from whichever thread loads or destroys.
struct MemoryAllocator {
    std::function<VkResult(const AllocationRequest&, Allocation&)> allocate{};
    std::function<void(const Allocation&)> free{};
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

    /// A larger load goes through staging in several submits. One texture is never split.
    VkDeviceSize staging_budget = VkDeviceSize{256} << 20;

    /// A load that would allocate more device and staging memory than this fails instead.
    VkDeviceSize memory_limit = VK_WHOLE_SIZE;

    /// Threads that decode, the loading one included. Zero: one for each core, up to eight.
    std::uint32_t threads = 0;

    /// If set, the loader starts no decoding threads and hands jobs to this. A job may run at any later time.
    std::function<void(std::function<void()>)> run_job{};

    MemoryAllocator allocator{};
    const VkAllocationCallbacks* allocation_callbacks = nullptr;
};

struct LoadOptions {
    /// Added to the usage of every buffer: storage, device address, transfer source and so on.
    VkBufferUsageFlags buffer_usage = 0;

    /// Lets the device copy a stored pack straight from its file mapping. Needs `VK_EXT_external_memory_host`
    /// enabled, and falls back to staging on any failure.
    bool import_mapping = false;

    /// A timeline semaphore that is signalled when the load ends. A failed load signals it too, if it can.
    /// The signal is submitted last, so wait for it on the host or on a queue that the loader does not use, and give
    /// loads that run at once a semaphore each.
    VkSemaphore signal_semaphore = VK_NULL_HANDLE;
    std::uint64_t signal_value = 0;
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

/// A load that runs on a thread of its own. Destroying the handle cancels it, and waits for work in flight.
class PendingLoad {
public:
    PendingLoad(PendingLoad&&) noexcept;
    PendingLoad& operator=(PendingLoad&&) noexcept;
    ~PendingLoad();

    /// True once `wait` would return at once.
    [[nodiscard]] bool ready() const;

    /// One `GpuPack` for each selection. The result can be taken once.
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
    /// the staging budget or changes queue family.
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
