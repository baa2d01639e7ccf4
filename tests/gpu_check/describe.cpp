#include "tests/gpu_check/describe.hpp"

#include <fmt/format.h>

#include "examples/vulkan/features.hpp"

namespace kiln::test {
namespace {

/// `names` are those of the bits, from the lowest.
std::string names_of_bits(std::uint32_t flags, std::initializer_list<const char*> names) {
    std::string text;
    for (const char* const name : names) {
        if ((flags & 1) != 0) text += fmt::format("{}{}", text.empty() ? "" : ", ", name);
        flags >>= 1;
    }
    if (flags != 0) text += ", others";
    return text.empty() ? "no flags" : text;
}

bool has_extension(VkPhysicalDevice device, std::string_view name) {
    const auto all = example::listed<VkExtensionProperties>(
        [&](auto... list) { vkEnumerateDeviceExtensionProperties(device, nullptr, list...); });
    return std::ranges::any_of(all, [&](const VkExtensionProperties& one) { return one.extensionName == name; });
}

}  // namespace

void describe_device(VkPhysicalDevice device) {
    VkPhysicalDeviceVulkan11Properties sizes{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_PROPERTIES};
    VkPhysicalDeviceVulkan12Properties driver{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_PROPERTIES, &sizes};
    VkPhysicalDeviceProperties2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &driver};
    vkGetPhysicalDeviceProperties2(device, &all);
    const VkPhysicalDeviceProperties& core = all.properties;
    fmt::print("Device: {}; {} {}; Vulkan {}.{}\n", std::string_view(core.deviceName),
               std::string_view(driver.driverName), std::string_view(driver.driverInfo),
               VK_API_VERSION_MAJOR(core.apiVersion), VK_API_VERSION_MINOR(core.apiVersion));
    fmt::print("Limits: {} allocations of {} MiB; flushes of {} bytes\n", core.limits.maxMemoryAllocationCount,
               sizes.maxMemoryAllocationSize >> 20, core.limits.nonCoherentAtomSize);

    int number = 0;
    for (const auto& [flags, count, timestamp_bits, step] : example::queue_families_of(device))
        fmt::print("Queue family {}: {} for {}; copies in steps of {}\n", number++, count,
                   names_of_bits(flags, {"graphics", "compute", "transfer", "sparse"}), step.width);
    VkPhysicalDeviceMemoryProperties memory{};
    vkGetPhysicalDeviceMemoryProperties(device, &memory);
    number = 0;
    for (const auto& [flags, heap] : std::span(memory.memoryTypes, memory.memoryTypeCount))
        fmt::print("Memory type {}: {}; heap {} of {} MiB\n", number++,
                   names_of_bits(flags, {"device-local", "host-visible", "coherent", "cached"}), heap,
                   memory.memoryHeaps[heap].size >> 20);
}

std::string filter_for(VkPhysicalDevice device) {
    VkPhysicalDeviceVulkan12Features newer{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES};
    VkPhysicalDeviceFeatures2 core{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &newer};
    vkGetPhysicalDeviceFeatures2(device, &core);
    std::string filter = "-";
    const auto require = [&](bool is_there, const char* feature, const char* tests) {
        if (is_there) return;
        fmt::print("Left out, since the device has no {}: {}\n", feature, tests);
        filter += fmt::format("{}:", tests);
    };
    require(core.features.textureCompressionASTC_LDR != 0, "ASTC", "*Astc*");
    require(core.features.textureCompressionASTC_LDR == 0, "format that it lacks", "*AFormatThatTheDeviceLacks*");
    require(newer.runtimeDescriptorArray != 0, "descriptor arrays", "Programs.*");
    require(has_extension(device, VK_EXT_MESH_SHADER_EXTENSION_NAME), "mesh shaders", "MeshShaders.*");
    return filter;
}

}  // namespace kiln::test
