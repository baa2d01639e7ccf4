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

struct GpuOptions {
    bool validate = false;  ///< With synchronization validation too.
    std::vector<const char*> window_extensions;
};

/// The first Vulkan device, with one queue and with those of the features that kiln can use which it has.
class Gpu {
public:
    explicit Gpu(const GpuOptions& options);

    VkInstance instance = VK_NULL_HANDLE;
    VkPhysicalDevice physical_device = VK_NULL_HANDLE;
    VkDevice device = VK_NULL_HANDLE;
    VkQueue queue = VK_NULL_HANDLE;
    std::uint32_t queue_family = 0;
    std::string name;

    [[nodiscard]] kiln::LoaderOptions loader_options() const;

    /// Records commands, submits them and waits. What they wrote is then visible to the host.
    void run(const std::function<void(VkCommandBuffer)>& record) const;

    VkDeviceMemory allocate(const VkMemoryRequirements& needs, VkMemoryPropertyFlags flags, Cleanup& cleanup) const;

    /// The warnings and errors of the validation layers since the last call.
    std::vector<std::string> take_messages();

private:
    void create_instance(const GpuOptions& options);
    void create_device(bool with_swapchain);

    std::mutex mutex_;
    std::vector<std::string> messages_;
    VkCommandPool pool_ = VK_NULL_HANDLE;
    VkCommandBuffer commands_ = VK_NULL_HANDLE;
    Cleanup cleanup_;
};

/// A mapped, coherent buffer for uniforms, storage and read-back.
class HostBuffer {
public:
    HostBuffer(const Gpu& gpu, VkDeviceSize size);

    VkBuffer handle = VK_NULL_HANDLE;
    std::span<std::byte> bytes;

    template <class Value>
    [[nodiscard]] std::span<Value> as() const {
        return {reinterpret_cast<Value*>(bytes.data()), bytes.size() / sizeof(Value)};
    }

private:
    Cleanup cleanup_;
};

}  // namespace example
