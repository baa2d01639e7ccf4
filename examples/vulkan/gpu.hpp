// The Vulkan set-up that a game would have of its own. The viewer, the samples and the tests share it.
#pragma once

#include <volk.h>

#include <functional>
#include <mutex>
#include <stdexcept>
#include <string>
#include <vector>

#include <kiln/kiln.hpp>

namespace example {

/// Throws unless the call succeeded.
void check(VkResult status, const char* what);

template <class Value>
Value check(kiln::Result<Value> result) {
    if (!result) throw std::runtime_error(result.error().message);
    return *std::move(result);
}

inline void check(const kiln::Result<void>& result) {
    if (!result) throw std::runtime_error(result.error().message);
}

template <class Value>
Value check(std::optional<Value> found) {
    if (!found) throw std::runtime_error("the pack lacks an asset that it should have");
    return *std::move(found);
}

/// Destroys things in the reverse of the order in which they were added.
class Cleanup {
public:
    Cleanup() = default;
    Cleanup(const Cleanup&) = delete;
    Cleanup& operator=(const Cleanup&) = delete;
    ~Cleanup() { run(); }

    void add(std::function<void()> step) { steps_.push_back(std::move(step)); }
    void run();

    /// Calls a `vkCreate...` function, and remembers its `vkDestroy...`.
    template <class Info, class Handle>
    Handle create(VkDevice device, const Info& info,
                  VkResult(VKAPI_PTR* make)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*),
                  void(VKAPI_PTR* destroy)(VkDevice, Handle, const VkAllocationCallbacks*)) {
        Handle handle = VK_NULL_HANDLE;
        check(make(device, &info, nullptr, &handle), "creating a Vulkan object");
        add([=] { destroy(device, handle, nullptr); });
        return handle;
    }

private:
    std::vector<std::function<void()>> steps_;
};

/// What a program would like of the device. Each is enabled only if it is asked for, since some cost speed.
struct GpuFeatures {
    bool device_addresses = false;
    bool timeline_semaphores = false;
    bool indirect_batches = false;
    bool imported_mappings = false;
    bool mesh_shaders = false;
    bool descriptor_arrays = false;  ///< Of textures: unsized, partly bound and updated after binding.
    bool any_shader = false;  ///< What other people's shaders may need: more stages, stores, and types of other sizes.
};

struct GpuOptions {
    bool validate = false;
    GpuFeatures features{};
    bool wants_transfer_queue = false;
    bool validate_synchronization = true;           ///< As part of `validate`.
    std::function<void(const char*)> on_message{};  ///< Hears the validation layers too, until the device is gone.

    // For a window:
    std::vector<const char*> window_extensions{};
    std::function<bool(VkInstance, VkPhysicalDevice, std::uint32_t family)> can_present{};
};

/// The first Vulkan 1.2 device that can draw and, if need be, present, with the texture formats it has.
/// If `KILN_DEVICE` is set, that must be part of its name.
class Gpu {
public:
    explicit Gpu(const GpuOptions& options);

    VkInstance instance = VK_NULL_HANDLE;
    VkPhysicalDevice physical_device = VK_NULL_HANDLE;
    VkDevice device = VK_NULL_HANDLE;
    VkQueue queue = VK_NULL_HANDLE;
    std::uint32_t queue_family = 0;
    VkQueue transfer_queue = VK_NULL_HANDLE;  ///< If it was wanted, and the device has a family that only copies.
    std::uint32_t transfer_queue_family = 0;
    std::string name;
    mutable std::mutex queue_mutex;  ///< Held around every use of `queue`, by loaders too.

    /// Without the transfer queue.
    [[nodiscard]] kiln::LoaderOptions loader_options() const;

    /// Records commands, submits them and waits. What they wrote is then visible to the host.
    void run(const std::function<void(VkCommandBuffer)>& record) const;

    /// The first of `types` that has the flags.
    [[nodiscard]] std::uint32_t find_memory_type(std::uint32_t types, VkMemoryPropertyFlags flags) const;

    VkDeviceMemory allocate(const VkMemoryRequirements& needs, VkMemoryPropertyFlags flags, Cleanup& cleanup,
                            bool has_address = false) const;

    /// The warnings and errors of the validation layers since the last call.
    std::vector<std::string> take_messages();

private:
    void create_instance(const GpuOptions& options);
    void choose_device(const GpuOptions& options);
    void create_device(const GpuOptions& options);

    std::mutex mutex_;
    std::vector<std::string> messages_;
    std::function<void(const char*)> on_message_;
    VkCommandPool pool_ = VK_NULL_HANDLE;
    VkCommandBuffer commands_ = VK_NULL_HANDLE;
    VkFence finished_ = VK_NULL_HANDLE;
    Cleanup cleanup_;
};

/// A mapped, coherent buffer for uniforms, storage, uploads and read-back.
class HostBuffer {
public:
    HostBuffer(const Gpu& gpu, VkDeviceSize size, VkBufferUsageFlags more_usage = 0);

    VkBuffer handle = VK_NULL_HANDLE;
    std::span<std::byte> bytes;
    VkDeviceAddress address = 0;  ///< If it has that usage.

    template <class Value>
    [[nodiscard]] std::span<Value> as() const {
        return {reinterpret_cast<Value*>(bytes.data()), bytes.size() / sizeof(Value)};
    }

private:
    Cleanup cleanup_;
};

}  // namespace example
