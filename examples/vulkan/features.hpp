#pragma once

#include "examples/vulkan/gpu.hpp"
// After volk.
#include <vulkan/vulkan_beta.h>

namespace example {

/// The result of a Vulkan call that takes a count and an array last.
template <class Item, class Call>
std::vector<Item> listed(Call call) {
    std::uint32_t count = 0;
    call(&count, static_cast<Item*>(nullptr));
    std::vector<Item> items(count);
    call(&count, items.data());
    return items;
}

bool has_instance_extension(std::string_view name);

std::vector<VkQueueFamilyProperties> queue_families_of(VkPhysicalDevice device);

/// One that copies, and neither draws nor computes.
std::optional<std::uint32_t> find_transfer_family(VkPhysicalDevice device);

/// The extensions and features to create a device with: those that are wanted and that it has.
class DeviceFeatures {
public:
    DeviceFeatures(VkPhysicalDevice device, const GpuOptions& options);
    DeviceFeatures(const DeviceFeatures&) = delete;
    DeviceFeatures& operator=(const DeviceFeatures&) = delete;

    [[nodiscard]] const std::vector<const char*>& extensions() const { return extensions_; }
    [[nodiscard]] const void* chain() const { return &core_; }

private:
    void keep_wanted(const GpuFeatures& wanted);

    std::vector<const char*> extensions_;
    VkPhysicalDeviceFeatures2 core_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2};
    VkPhysicalDeviceVulkan12Features newer_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES};
    VkPhysicalDeviceMeshShaderFeaturesEXT mesh_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_EXT};

    /// The headers name this structure's type only among the provisional extensions.
    VkPhysicalDevicePortabilitySubsetFeaturesKHR portability_{static_cast<VkStructureType>(1000163000)};
};

}  // namespace example
