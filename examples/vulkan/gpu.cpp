#include "examples/vulkan/gpu.hpp"

#include <algorithm>
#include <cstring>

#include "examples/vulkan/features.hpp"

namespace example {

void check(VkResult status, const char* what) {
    if (status < 0) throw std::runtime_error(std::string(what) + " failed with VkResult " + std::to_string(status));
}

void Cleanup::run() {
    for (; !steps_.empty(); steps_.pop_back()) steps_.back()();
}

Gpu::Gpu(const GpuOptions& options) : on_message_(options.on_message) {
    check(volkInitialize(), "loading Vulkan");
    create_instance(options);
    choose_device(options);
    create_device(options);
    pool_ = cleanup_.create(
        device, VkCommandPoolCreateInfo{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr, 0, queue_family},
        vkCreateCommandPool, vkDestroyCommandPool);
    const VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool_,
                                           VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    check(vkAllocateCommandBuffers(device, &info, &commands_), "allocating a command buffer");
    finished_ =
        cleanup_.create(device, VkFenceCreateInfo{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}, vkCreateFence, vkDestroyFence);
}

void Gpu::create_instance(const GpuOptions& options) {
    const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_2};
    const char* const layer = "VK_LAYER_KHRONOS_validation";
    const VkValidationFeatureEnableEXT synchronization = VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT;
    const VkValidationFeaturesEXT validation{VK_STRUCTURE_TYPE_VALIDATION_FEATURES_EXT, nullptr,
                                             options.validate_synchronization ? 1U : 0U, &synchronization};
    // Wine refuses to be asked for a layer, but the environment can put one beneath it.
    const char* const forced = std::getenv("VK_INSTANCE_LAYERS");
    const bool asks_for_layer = options.validate && (forced == nullptr || std::string_view(forced) != layer);
    std::vector<const char*> extensions = options.window_extensions;
    if (options.validate) extensions.push_back(VK_EXT_DEBUG_UTILS_EXTENSION_NAME);
    if (asks_for_layer) extensions.push_back(VK_EXT_VALIDATION_FEATURES_EXTENSION_NAME);
    // Drivers that do not conform in full, such as MoltenVK, are listed only on request.
    VkInstanceCreateFlags flags = 0;
    if (has_instance_extension(VK_KHR_PORTABILITY_ENUMERATION_EXTENSION_NAME)) {
        extensions.push_back(VK_KHR_PORTABILITY_ENUMERATION_EXTENSION_NAME);
        flags = VK_INSTANCE_CREATE_ENUMERATE_PORTABILITY_BIT_KHR;
    }
    const VkInstanceCreateInfo info{VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                    asks_for_layer ? &validation : nullptr,
                                    flags,
                                    &application,
                                    asks_for_layer ? 1U : 0U,
                                    &layer,
                                    static_cast<std::uint32_t>(extensions.size()),
                                    extensions.data()};
    const VkResult status = vkCreateInstance(&info, nullptr, &instance);
    if (status == VK_ERROR_LAYER_NOT_PRESENT)
        throw std::runtime_error("the validation layers are not installed; on Debian they are vulkan-validationlayers");
    check(status, options.validate ? "starting Vulkan with validation layers" : "starting a Vulkan driver");
    volkLoadInstance(instance);
    cleanup_.add([this] { vkDestroyInstance(instance, nullptr); });
    if (!options.validate) return;

    const auto keep = [](VkDebugUtilsMessageSeverityFlagBitsEXT, VkDebugUtilsMessageTypeFlagsEXT,
                         const VkDebugUtilsMessengerCallbackDataEXT* data, void* self) {
        Gpu& gpu = *static_cast<Gpu*>(self);
        const std::lock_guard lock(gpu.mutex_);
        gpu.messages_.emplace_back(data->pMessage);
        if (gpu.on_message_) gpu.on_message_(data->pMessage);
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

void Gpu::choose_device(const GpuOptions& options) {
    const auto devices = listed<VkPhysicalDevice>([&](auto... list) { vkEnumeratePhysicalDevices(instance, list...); });
    const char* const wanted_name = std::getenv("KILN_DEVICE");
    std::string other_names;
    for (VkPhysicalDevice candidate : devices) {
        VkPhysicalDeviceProperties properties{};
        vkGetPhysicalDeviceProperties(candidate, &properties);
        if (properties.apiVersion < VK_API_VERSION_1_2) continue;
        if (wanted_name != nullptr && std::strstr(properties.deviceName, wanted_name) == nullptr) {
            other_names += std::string(other_names.empty() ? "" : "; ") + properties.deviceName;
            continue;
        }
        const std::vector<VkQueueFamilyProperties> families = queue_families_of(candidate);
        for (std::uint32_t family = 0; family < families.size(); ++family) {
            if ((families[family].queueFlags & VK_QUEUE_GRAPHICS_BIT) == 0) continue;
            if (options.can_present && !options.can_present(instance, candidate, family)) continue;
            physical_device = candidate;
            queue_family = family;
            name = properties.deviceName;
            return;
        }
    }
    if (!other_names.empty())
        throw std::runtime_error("KILN_DEVICE is '" + std::string(wanted_name) +
                                 "', but the suitable devices are: " + other_names);
    throw std::runtime_error(options.can_present ? "no Vulkan 1.2 device can present to this display"
                                                 : "there is no Vulkan 1.2 device");
}

void Gpu::create_device(const GpuOptions& options) {
    const DeviceFeatures features(physical_device, options);
    const std::vector<const char*>& extensions = features.extensions();
    const float priority = 1;
    const auto queue_of = [&](std::uint32_t family) {
        return VkDeviceQueueCreateInfo{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, family, 1, &priority};
    };
    const std::optional<std::uint32_t> copier =
        options.wants_transfer_queue ? find_transfer_family(physical_device) : std::nullopt;
    const std::array queues = {queue_of(queue_family), queue_of(copier.value_or(0))};
    const VkDeviceCreateInfo info{
        VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,          features.chain(), 0, copier ? 2U : 1U, queues.data(), 0, nullptr,
        static_cast<std::uint32_t>(extensions.size()), extensions.data()};
    check(vkCreateDevice(physical_device, &info, nullptr, &device), "creating the Vulkan device");
    cleanup_.add([this] { vkDestroyDevice(device, nullptr); });
    vkGetDeviceQueue(device, queue_family, 0, &queue);
    transfer_queue_family = copier.value_or(0);
    if (copier) vkGetDeviceQueue(device, *copier, 0, &transfer_queue);
}

kiln::LoaderOptions Gpu::loader_options() const {
    return {.get_instance_proc_addr = vkGetInstanceProcAddr,
            .instance = instance,
            .physical_device = physical_device,
            .device = device,
            .queue = queue,
            .queue_family = queue_family,
            .queue_mutex = &queue_mutex};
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
    {
        const std::lock_guard lock(queue_mutex);
        check(vkQueueSubmit(queue, 1, &submit, finished_), "submitting commands");
    }
    check(vkWaitForFences(device, 1, &finished_, VK_TRUE, UINT64_MAX), "waiting for the device");
    check(vkResetFences(device, 1, &finished_), "resetting a fence");
}

std::uint32_t Gpu::find_memory_type(std::uint32_t types, VkMemoryPropertyFlags flags) const {
    VkPhysicalDeviceMemoryProperties memory{};
    vkGetPhysicalDeviceMemoryProperties(physical_device, &memory);
    for (std::uint32_t type = 0; type < memory.memoryTypeCount; ++type) {
        if ((types >> type & 1) != 0 && (memory.memoryTypes[type].propertyFlags & flags) == flags) return type;
    }
    throw std::runtime_error("the device has no suitable memory type");
}

VkDeviceMemory Gpu::allocate(const VkMemoryRequirements& needs, VkMemoryPropertyFlags flags, Cleanup& cleanup,
                             bool has_address) const {
    const VkMemoryAllocateFlagsInfo addressed{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, nullptr,
                                              VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, has_address ? &addressed : nullptr,
                                    needs.size, find_memory_type(needs.memoryTypeBits, flags)};
    return cleanup.create(device, info, vkAllocateMemory, vkFreeMemory);
}

std::vector<std::string> Gpu::take_messages() {
    const std::lock_guard lock(mutex_);
    return std::exchange(messages_, {});
}

HostBuffer::HostBuffer(const Gpu& gpu, VkDeviceSize size, VkBufferUsageFlags more_usage) {
    const VkBufferUsageFlags usage = more_usage | VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT |
                                     VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_SRC_BIT |
                                     VK_BUFFER_USAGE_TRANSFER_DST_BIT;
    handle = cleanup_.create(
        gpu.device,
        VkBufferCreateInfo{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, std::max<VkDeviceSize>(size, 16), usage},
        vkCreateBuffer, vkDestroyBuffer);
    VkMemoryRequirements needs{};
    vkGetBufferMemoryRequirements(gpu.device, handle, &needs);
    const bool has_address = (usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT) != 0;
    VkDeviceMemory memory = gpu.allocate(
        needs, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT, cleanup_, has_address);
    check(vkBindBufferMemory(gpu.device, handle, memory, 0), "binding memory");
    const VkBufferDeviceAddressInfo which{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, handle};
    if (has_address) address = vkGetBufferDeviceAddress(gpu.device, &which);
    void* mapped = nullptr;
    check(vkMapMemory(gpu.device, memory, 0, VK_WHOLE_SIZE, 0, &mapped), "mapping memory");
    bytes = {static_cast<std::byte*>(mapped), size};
    std::ranges::fill(bytes, std::byte{0});
}

}  // namespace example
