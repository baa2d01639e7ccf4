#include "examples/vulkan/features.hpp"

#include <algorithm>

namespace example {
namespace {

bool has(const std::vector<VkExtensionProperties>& extensions, std::string_view name) {
    return std::ranges::any_of(extensions, [&](const VkExtensionProperties& one) { return one.extensionName == name; });
}

}  // namespace

bool has_instance_extension(std::string_view name) {
    return has(
        listed<VkExtensionProperties>([](auto... list) { vkEnumerateInstanceExtensionProperties(nullptr, list...); }),
        name);
}

std::vector<VkQueueFamilyProperties> queue_families_of(VkPhysicalDevice device) {
    return listed<VkQueueFamilyProperties>(
        [&](auto... list) { vkGetPhysicalDeviceQueueFamilyProperties(device, list...); });
}

std::optional<std::uint32_t> find_transfer_family(VkPhysicalDevice device) {
    const std::vector<VkQueueFamilyProperties> families = queue_families_of(device);
    for (std::uint32_t family = 0; family < families.size(); ++family) {
        if ((families[family].queueFlags & ~VK_QUEUE_SPARSE_BINDING_BIT) == VK_QUEUE_TRANSFER_BIT) return family;
    }
    return std::nullopt;
}

DeviceFeatures::DeviceFeatures(VkPhysicalDevice device, const GpuOptions& options) {
    const auto available = listed<VkExtensionProperties>(
        [&](auto... list) { vkEnumerateDeviceExtensionProperties(device, nullptr, list...); });
    const auto enable = [&](const char* name) {
        if (has(available, name)) extensions_.push_back(name);
        return has(available, name);
    };
    const auto link = [&](auto& features) { features.pNext = std::exchange(core_.pNext, &features); };

    link(newer_);
    if (options.can_present) enable(VK_KHR_SWAPCHAIN_EXTENSION_NAME);
    if (options.features.imported_mappings) enable(VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME);
    if (options.features.mesh_shaders && enable(VK_EXT_MESH_SHADER_EXTENSION_NAME)) link(mesh_);
    // A device that has this must enable it. Its features are ordinary Vulkan, such as the swizzles of kiln's views.
    if (enable(VK_KHR_PORTABILITY_SUBSET_EXTENSION_NAME)) link(portability_);

    vkGetPhysicalDeviceFeatures2(device, &core_);
    keep_wanted(options.features);
}

void DeviceFeatures::keep_wanted(const GpuFeatures& wanted) {
    using Core = VkPhysicalDeviceFeatures;
    using Newer = VkPhysicalDeviceVulkan12Features;
    const Core core = std::exchange(core_.features, {});
    const Newer newer = std::exchange(newer_, {newer_.sType, newer_.pNext});
    const auto keep_core = [&](auto... features) { ((core_.features.*features = core.*features), ...); };
    const auto keep_newer = [&](auto... features) { ((newer_.*features = newer.*features), ...); };

    keep_core(&Core::textureCompressionBC, &Core::textureCompressionASTC_LDR, &Core::textureCompressionETC2,
              &Core::imageCubeArray, &Core::fullDrawIndexUint32);
    if (wanted.device_addresses) keep_newer(&Newer::bufferDeviceAddress);
    if (wanted.timeline_semaphores) keep_newer(&Newer::timelineSemaphore);
    if (wanted.indirect_batches) keep_core(&Core::multiDrawIndirect, &Core::drawIndirectFirstInstance);
    if (wanted.descriptor_arrays) {
        keep_newer(&Newer::runtimeDescriptorArray, &Newer::shaderSampledImageArrayNonUniformIndexing,
                   &Newer::descriptorBindingPartiallyBound, &Newer::descriptorBindingSampledImageUpdateAfterBind);
    }
    if (wanted.any_shader) {
        keep_core(&Core::robustBufferAccess, &Core::geometryShader, &Core::tessellationShader, &Core::largePoints,
                  &Core::sampleRateShading, &Core::vertexPipelineStoresAndAtomics, &Core::fragmentStoresAndAtomics,
                  &Core::shaderClipDistance, &Core::shaderCullDistance, &Core::shaderFloat64, &Core::shaderInt64,
                  &Core::shaderInt16);
        keep_newer(&Newer::shaderFloat16, &Newer::shaderInt8, &Newer::scalarBlockLayout, &Newer::storagePushConstant8);
    }
    mesh_ = {
        .sType = mesh_.sType, .pNext = mesh_.pNext, .taskShader = mesh_.taskShader, .meshShader = mesh_.meshShader};
}

}  // namespace example
