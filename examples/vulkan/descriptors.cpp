#include "examples/vulkan/descriptors.hpp"

namespace example {
namespace {

VkDescriptorSet make_any_set(const Gpu& gpu, VkDescriptorSetLayout layout, const std::vector<Descriptor>& descriptors,
                             bool is_array, Cleanup& cleanup) {
    std::vector<VkDescriptorPoolSize> sizes;
    for (const Descriptor& descriptor : descriptors) sizes.push_back({descriptor.type, 1});
    const VkDescriptorPoolCreateInfo pool{VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr,     0, 1,
                                          static_cast<std::uint32_t>(sizes.size()),      sizes.data()};
    const VkDescriptorSetAllocateInfo info{
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr,
        cleanup.create(gpu.device, pool, vkCreateDescriptorPool, vkDestroyDescriptorPool), 1, &layout};
    VkDescriptorSet set = VK_NULL_HANDLE;
    check(vkAllocateDescriptorSets(gpu.device, &info, &set), "allocating a descriptor set");
    for (std::uint32_t at = 0; at < descriptors.size(); ++at) {
        const Descriptor& descriptor = descriptors[at];
        const VkDescriptorImageInfo image{descriptor.sampler, descriptor.view,
                                          VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL};
        const VkDescriptorBufferInfo buffer{descriptor.buffer, 0, descriptor.range};
        const VkWriteDescriptorSet write{VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                         nullptr,
                                         set,
                                         is_array ? 0 : at,
                                         is_array ? at : 0,
                                         1,
                                         descriptor.type,
                                         &image,
                                         &buffer};
        vkUpdateDescriptorSets(gpu.device, 1, &write, 0, nullptr);
    }
    return set;
}

}  // namespace

VkDescriptorSet make_set(const Gpu& gpu, VkDescriptorSetLayout layout, const std::vector<Descriptor>& descriptors,
                         Cleanup& cleanup) {
    return make_any_set(gpu, layout, descriptors, false, cleanup);
}

VkDescriptorSet make_array_set(const Gpu& gpu, VkDescriptorSetLayout layout, const std::vector<Descriptor>& elements,
                               Cleanup& cleanup) {
    return make_any_set(gpu, layout, elements, true, cleanup);
}

void bind(VkCommandBuffer commands, const kiln::Program& program, VkPipeline pipeline,
          std::initializer_list<VkDescriptorSet> sets, const void* push) {
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
    if (sets.size() != 0) {
        vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, program.pipeline_layout(), 0,
                                static_cast<std::uint32_t>(sets.size()), sets.begin(), 0, nullptr);
    }
    if (const VkPushConstantRange range = program.push_constants(); range.size != 0) {
        vkCmdPushConstants(commands, program.pipeline_layout(), range.stageFlags, range.offset, range.size,
                           static_cast<const std::byte*>(push) + range.offset);
    }
}

VkSampler make_sampler(const Gpu& gpu, const kiln::MapRecord& map, Cleanup& cleanup) {
    const VkSamplerCreateInfo info{.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
                                   .magFilter = static_cast<VkFilter>(map.mag_filter),
                                   .minFilter = static_cast<VkFilter>(map.min_filter),
                                   .mipmapMode = map.mip_filter == kiln::Filter::linear
                                                     ? VK_SAMPLER_MIPMAP_MODE_LINEAR
                                                     : VK_SAMPLER_MIPMAP_MODE_NEAREST,
                                   .addressModeU = static_cast<VkSamplerAddressMode>(map.wrap_u),
                                   .addressModeV = static_cast<VkSamplerAddressMode>(map.wrap_v),
                                   .addressModeW = static_cast<VkSamplerAddressMode>(map.wrap_v),
                                   .maxLod = map.mip_filter == kiln::Filter::none ? 0.25F : VK_LOD_CLAMP_NONE};
    return cleanup.create(gpu.device, info, vkCreateSampler, vkDestroySampler);
}

VkSampler Samplers::of(const kiln::MapRecord& map) {
    VkSampler& sampler = made_[{map.wrap_u, map.wrap_v, map.mag_filter, map.min_filter, map.mip_filter}];
    if (sampler == VK_NULL_HANDLE) sampler = make_sampler(gpu_, map, cleanup_);
    return sampler;
}

}  // namespace example
