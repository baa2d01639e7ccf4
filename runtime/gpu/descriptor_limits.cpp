// Each limit has two forms. The plain one counts the sets that are not updated after binding, and the other counts all.
#include <algorithm>

#include "runtime/gpu/set_plan.hpp"

namespace kiln {
namespace {

// Sets of descriptor types.
constexpr std::uint32_t combined = 1 << VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
constexpr std::uint32_t samplers = 1 << VK_DESCRIPTOR_TYPE_SAMPLER | combined;
constexpr std::uint32_t sampled_images =
    combined | 1 << VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE | 1 << VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER;
constexpr std::uint32_t storage_images =
    1 << VK_DESCRIPTOR_TYPE_STORAGE_IMAGE | 1 << VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER;
constexpr std::uint32_t dynamic_uniforms = 1 << VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC;
constexpr std::uint32_t dynamic_storage = 1 << VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
constexpr std::uint32_t uniforms = 1 << VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER | dynamic_uniforms;
constexpr std::uint32_t storage = 1 << VK_DESCRIPTOR_TYPE_STORAGE_BUFFER | dynamic_storage;
constexpr std::uint32_t attachments = 1 << VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT;
constexpr std::uint32_t structures = 1U << 31;  // For acceleration structures, whose type has a large number.
constexpr std::uint32_t resources = sampled_images | storage_images | uniforms | storage | attachments;

/// All limits under their own names.
struct Values : VkPhysicalDeviceLimits,
                VkPhysicalDeviceDescriptorIndexingProperties,
                VkPhysicalDeviceAccelerationStructurePropertiesKHR {};

struct Limit {
    bool is_per_stage;
    std::uint32_t types;
    std::uint32_t Values::*plain;
    std::uint32_t Values::*after_bind;
    const char* start;  ///< Of its name. `UpdateAfterBind` goes between the parts.
    const char* end;
};

#define KILN_LIMIT(is_per_stage, types, start, end)                                                  \
    Limit {                                                                                          \
        is_per_stage, types, &Values::start##end, &Values::start##UpdateAfterBind##end, #start, #end \
    }

auto all_limits() {
    return std::array{KILN_LIMIT(true, sampled_images, maxPerStageDescriptor, SampledImages),
                      KILN_LIMIT(true, samplers, maxPerStageDescriptor, Samplers),
                      KILN_LIMIT(true, storage_images, maxPerStageDescriptor, StorageImages),
                      KILN_LIMIT(true, uniforms, maxPerStageDescriptor, UniformBuffers),
                      KILN_LIMIT(true, storage, maxPerStageDescriptor, StorageBuffers),
                      KILN_LIMIT(true, attachments, maxPerStageDescriptor, InputAttachments),
                      KILN_LIMIT(true, structures, maxPerStageDescriptor, AccelerationStructures),
                      KILN_LIMIT(true, resources, maxPerStage, Resources),
                      KILN_LIMIT(false, sampled_images, maxDescriptorSet, SampledImages),
                      KILN_LIMIT(false, samplers, maxDescriptorSet, Samplers),
                      KILN_LIMIT(false, storage_images, maxDescriptorSet, StorageImages),
                      KILN_LIMIT(false, uniforms, maxDescriptorSet, UniformBuffers),
                      KILN_LIMIT(false, dynamic_uniforms, maxDescriptorSet, UniformBuffersDynamic),
                      KILN_LIMIT(false, storage, maxDescriptorSet, StorageBuffers),
                      KILN_LIMIT(false, dynamic_storage, maxDescriptorSet, StorageBuffersDynamic),
                      KILN_LIMIT(false, attachments, maxDescriptorSet, InputAttachments),
                      KILN_LIMIT(false, structures, maxDescriptorSet, AccelerationStructures)};
}

std::uint32_t bit_of(VkDescriptorType type) {
    if (type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR) return structures;
    return type <= VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT ? 1U << type : 0;
}

std::uint64_t count_descriptors(std::span<const SetPlan> sets, bool counts_all, std::uint32_t types,
                                VkShaderStageFlags stages) {
    std::uint64_t count = 0;
    for (const SetPlan& set : sets) {
        if (set.updates_after_bind && !counts_all) continue;
        for (const BindingPlan& binding : set.bindings) {
            if ((bit_of(binding.layout.descriptorType) & types) != 0 && (binding.layout.stageFlags & stages) != 0)
                count += binding.layout.descriptorCount;
        }
    }
    return count;
}

Result<void> check(const Limit& limit, std::span<const SetPlan> sets, bool is_after_bind, std::uint32_t allowed) {
    std::uint64_t count =
        limit.is_per_stage ? 0 : count_descriptors(sets, is_after_bind, limit.types, VK_SHADER_STAGE_ALL);
    for (VkShaderStageFlags stage = 1; limit.is_per_stage && stage != 0; stage <<= 1)
        count = std::max(count, count_descriptors(sets, is_after_bind, limit.types, stage));
    if (count <= allowed) return {};
    return Error{ErrorCode::over_limit,
                 "the program needs " + std::to_string(count) + " descriptors, but " + limit.start +
                     (is_after_bind ? "UpdateAfterBind" : "") + limit.end + " is " + std::to_string(allowed) +
                     "; ProgramOptions sets the size of unsized arrays, and which are updated after binding"};
}

/// The device must have the extension of each structure that is asked for.
void read_properties(const Device& device, void* structure) {
    VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, structure};
    device.vk.GetPhysicalDeviceProperties2(device.options.physical_device, &properties);
}

}  // namespace

Result<void> check_descriptor_limits(const Device& device, std::span<const SetPlan> sets) {
    Values values{device.limits,
                  {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_INDEXING_PROPERTIES},
                  {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_PROPERTIES_KHR}};
    if (count_descriptors(sets, true, structures, VK_SHADER_STAGE_ALL) != 0)
        read_properties(device, static_cast<VkPhysicalDeviceAccelerationStructurePropertiesKHR*>(&values));
    const auto limits = all_limits();
    for (const Limit& limit : limits) KILN_TRY(check(limit, sets, false, values.*limit.plain));
    if (std::none_of(sets.begin(), sets.end(), [](const SetPlan& set) { return set.updates_after_bind; })) return {};

    read_properties(device, static_cast<VkPhysicalDeviceDescriptorIndexingProperties*>(&values));
    for (const Limit& limit : limits) KILN_TRY(check(limit, sets, true, values.*limit.after_bind));
    return {};
}

}  // namespace kiln
