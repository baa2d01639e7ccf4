#include "examples/vulkan/gpu.hpp"

#include <algorithm>

namespace example {

void check(VkResult status, const char* what) {
    if (status < 0) throw std::runtime_error(std::string(what) + " failed with VkResult " + std::to_string(status));
}

void Cleanup::run() {
    for (; !steps_.empty(); steps_.pop_back()) steps_.back()();
}

Gpu::Gpu(const GpuOptions& options) {
    check(volkInitialize(), "loading Vulkan");
    create_instance(options);
    create_device(!options.window_extensions.empty());
    pool_ = cleanup_.create(
        device, VkCommandPoolCreateInfo{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr, 0, queue_family},
        vkCreateCommandPool, vkDestroyCommandPool);
    const VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool_,
                                           VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    check(vkAllocateCommandBuffers(device, &info, &commands_), "allocating a command buffer");
}

void Gpu::create_instance(const GpuOptions& options) {
    const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_2};
    const char* const layer = "VK_LAYER_KHRONOS_validation";
    const VkValidationFeatureEnableEXT synchronization = VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT;
    const VkValidationFeaturesEXT validation{VK_STRUCTURE_TYPE_VALIDATION_FEATURES_EXT, nullptr, 1, &synchronization};
    std::vector<const char*> extensions = options.window_extensions;
    if (options.validate)
        extensions.insert(extensions.end(),
                          {VK_EXT_DEBUG_UTILS_EXTENSION_NAME, VK_EXT_VALIDATION_FEATURES_EXTENSION_NAME});
    const VkInstanceCreateInfo info{VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                    options.validate ? &validation : nullptr,
                                    0,
                                    &application,
                                    options.validate ? 1U : 0U,
                                    &layer,
                                    static_cast<std::uint32_t>(extensions.size()),
                                    extensions.data()};
    check(vkCreateInstance(&info, nullptr, &instance),
          options.validate ? "starting Vulkan with validation layers" : "starting a Vulkan driver");
    volkLoadInstance(instance);
    cleanup_.add([this] { vkDestroyInstance(instance, nullptr); });
    if (!options.validate) return;

    const auto keep = [](VkDebugUtilsMessageSeverityFlagBitsEXT, VkDebugUtilsMessageTypeFlagsEXT,
                         const VkDebugUtilsMessengerCallbackDataEXT* data, void* self) {
        const std::lock_guard lock(static_cast<Gpu*>(self)->mutex_);
        static_cast<Gpu*>(self)->messages_.emplace_back(data->pMessage);
        return VK_FALSE;
    };
    const VkDebugUtilsMessengerCreateInfoEXT listener{
        VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        nullptr,
        0,
        VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
        VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_TYPE_PERFORMANCE_BIT_EXT,
        keep,
        this};
    VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
    check(vkCreateDebugUtilsMessengerEXT(instance, &listener, nullptr, &messenger),
          "listening to the validation layers");
    cleanup_.add([this, messenger] { vkDestroyDebugUtilsMessengerEXT(instance, messenger, nullptr); });
}

void Gpu::create_device(bool with_swapchain) {
    std::uint32_t count = 1;
    check(vkEnumeratePhysicalDevices(instance, &count, &physical_device), "listing Vulkan devices");
    VkPhysicalDeviceProperties properties{};
    if (count != 0) vkGetPhysicalDeviceProperties(physical_device, &properties);
    if (properties.apiVersion < VK_API_VERSION_1_2) throw std::runtime_error("there is no Vulkan 1.2 device");
    name = properties.deviceName;

    std::array<VkQueueFamilyProperties, 16> families{};
    count = families.size();
    vkGetPhysicalDeviceQueueFamilyProperties(physical_device, &count, families.data());
    while (queue_family + 1 < count && (families[queue_family].queueFlags & VK_QUEUE_GRAPHICS_BIT) == 0) ++queue_family;

    vkEnumerateDeviceExtensionProperties(physical_device, nullptr, &count, nullptr);
    std::vector<VkExtensionProperties> available(count);
    vkEnumerateDeviceExtensionProperties(physical_device, nullptr, &count, available.data());
    std::vector<const char*> extensions;
    for (const VkExtensionProperties& extension : available) {
        const std::string_view own = extension.extensionName;
        if (own == VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME ||
            (with_swapchain && own == VK_KHR_SWAPCHAIN_EXTENSION_NAME))
            extensions.push_back(extension.extensionName);
    }

    VkPhysicalDeviceVulkan12Features newer{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES};
    VkPhysicalDeviceFeatures2 features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &newer};
    vkGetPhysicalDeviceFeatures2(physical_device, &features);
    const float priority = 1;
    const VkDeviceQueueCreateInfo queues{
        VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, queue_family, 1, &priority};
    const VkDeviceCreateInfo info{
        VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,          &features,        0, 1, &queues, 0, nullptr,
        static_cast<std::uint32_t>(extensions.size()), extensions.data()};
    check(vkCreateDevice(physical_device, &info, nullptr, &device), "creating the Vulkan device");
    cleanup_.add([this] { vkDestroyDevice(device, nullptr); });
    vkGetDeviceQueue(device, queue_family, 0, &queue);
}

kiln::LoaderOptions Gpu::loader_options() const {
    return {.get_instance_proc_addr = vkGetInstanceProcAddr,
            .instance = instance,
            .physical_device = physical_device,
            .device = device,
            .queue = queue,
            .queue_family = queue_family};
}

void Gpu::run(const std::function<void(VkCommandBuffer)>& record) const {
    check(vkResetCommandPool(device, pool_, 0), "resetting commands");
    const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr,
                                         VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
    check(vkBeginCommandBuffer(commands_, &begin), "beginning commands");
    record(commands_);
    const VkMemoryBarrier barrier{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_MEMORY_WRITE_BIT,
                                  VK_ACCESS_HOST_READ_BIT | VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
    vkCmdPipelineBarrier(commands_, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                         VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &barrier, 0, nullptr, 0,
                         nullptr);
    check(vkEndCommandBuffer(commands_), "ending commands");
    const VkSubmitInfo submit{
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands_};
    check(vkQueueSubmit(queue, 1, &submit, VK_NULL_HANDLE), "submitting commands");
    check(vkQueueWaitIdle(queue), "waiting for the device");
}

VkDeviceMemory Gpu::allocate(const VkMemoryRequirements& needs, VkMemoryPropertyFlags flags, Cleanup& cleanup) const {
    VkPhysicalDeviceMemoryProperties memory{};
    vkGetPhysicalDeviceMemoryProperties(physical_device, &memory);
    for (std::uint32_t type = 0; type < memory.memoryTypeCount; ++type) {
        if ((needs.memoryTypeBits >> type & 1) == 0 || (memory.memoryTypes[type].propertyFlags & flags) != flags)
            continue;
        return cleanup.create(device,
                              VkMemoryAllocateInfo{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, needs.size, type},
                              vkAllocateMemory, vkFreeMemory);
    }
    throw std::runtime_error("the device has no suitable memory type");
}

std::vector<std::string> Gpu::take_messages() {
    const std::lock_guard lock(mutex_);
    return std::exchange(messages_, {});
}

HostBuffer::HostBuffer(const Gpu& gpu, VkDeviceSize size) {
    constexpr VkBufferUsageFlags usage =
        VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT;
    handle = cleanup_.create(
        gpu.device,
        VkBufferCreateInfo{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, std::max<VkDeviceSize>(size, 16), usage},
        vkCreateBuffer, vkDestroyBuffer);
    VkMemoryRequirements needs{};
    vkGetBufferMemoryRequirements(gpu.device, handle, &needs);
    VkDeviceMemory memory =
        gpu.allocate(needs, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT, cleanup_);
    check(vkBindBufferMemory(gpu.device, handle, memory, 0), "binding memory");
    void* mapped = nullptr;
    check(vkMapMemory(gpu.device, memory, 0, VK_WHOLE_SIZE, 0, &mapped), "mapping memory");
    bytes = {static_cast<std::byte*>(mapped), size};
    std::ranges::fill(bytes, std::byte{0});
}

}  // namespace example
