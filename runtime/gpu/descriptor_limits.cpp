// Each limit has two forms. The plain one counts the sets that are not updated after binding, and the other counts all.
#include <algorithm>

#include "runtime/gpu/set_plan.hpp"

namespace kiln {
namespace {

using Plain = VkPhysicalDeviceLimits;
using Indexing = VkPhysicalDeviceDescriptorIndexingProperties;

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
constexpr std::uint32_t resources = sampled_images | storage_images | uniforms | storage | attachments;

struct Limit {
    bool is_per_stage;
    std::uint32_t types;
    std::uint32_t Plain::*plain;
    std::uint32_t Indexing::*after_bind;
    const char* start;  ///< Of its name. `UpdateAfterBind` goes between the parts.
    const char* end;
};

#define KILN_LIMIT(is_per_stage, types, start, end)                                                   \
    Limit {                                                                                           \
        is_per_stage, types, &Plain::start##end, &Indexing::start##UpdateAfterBind##end, #start, #end \
    }

auto all_limits() {
    return std::array{KILN_LIMIT(true, sampled_images, maxPerStageDescriptor, SampledImages),
                      KILN_LIMIT(true, samplers, maxPerStageDescriptor, Samplers),
                      KILN_LIMIT(true, storage_images, maxPerStageDescriptor, StorageImages),
                      KILN_LIMIT(true, uniforms, maxPerStageDescriptor, UniformBuffers),
                      KILN_LIMIT(true, storage, maxPerStageDescriptor, StorageBuffers),
                      KILN_LIMIT(true, attachments, maxPerStageDescriptor, InputAttachments),
                      KILN_LIMIT(true, resources, maxPerStage, Resources),
                      KILN_LIMIT(false, sampled_images, maxDescriptorSet, SampledImages),
                      KILN_LIMIT(false, samplers, maxDescriptorSet, Samplers),
                      KILN_LIMIT(false, storage_images, maxDescriptorSet, StorageImages),
                      KILN_LIMIT(false, uniforms, maxDescriptorSet, UniformBuffers),
                      KILN_LIMIT(false, dynamic_uniforms, maxDescriptorSet, UniformBuffersDynamic),
                      KILN_LIMIT(false, storage, maxDescriptorSet, StorageBuffers),
                      KILN_LIMIT(false, dynamic_storage, maxDescriptorSet, StorageBuffersDynamic),
                      KILN_LIMIT(false, attachments, maxDescriptorSet, InputAttachments)};
}

std::uint64_t count_descriptors(std::span<const SetPlan> sets, bool counts_all, std::uint32_t types,
                                VkShaderStageFlags stages) {
    std::uint64_t count = 0;
    for (const SetPlan& set : sets) {
        if (set.updates_after_bind && !counts_all) continue;
        for (const BindingPlan& binding : set.bindings) {
            const auto type = static_cast<std::uint32_t>(binding.layout.descriptorType);
            if (type < 32 && (types >> type & 1) != 0 && (binding.layout.stageFlags & stages) != 0)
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

}  // namespace

Result<void> check_descriptor_limits(const Device& device, std::span<const SetPlan> sets) {
    for (const Limit& limit : all_limits()) KILN_TRY(check(limit, sets, false, device.limits.*limit.plain));
    if (std::none_of(sets.begin(), sets.end(), [](const SetPlan& set) { return set.updates_after_bind; })) return {};

    Indexing indexing{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_INDEXING_PROPERTIES};
    VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &indexing};
    device.vk.GetPhysicalDeviceProperties2(device.options.physical_device, &properties);
    for (const Limit& limit : all_limits()) KILN_TRY(check(limit, sets, true, indexing.*limit.after_bind));
    return {};
}

}  // namespace kiln
