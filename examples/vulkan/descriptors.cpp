#include "examples/vulkan/descriptors.hpp"

namespace example {

VkDescriptorSet make_set(const Gpu& gpu, VkDescriptorSetLayout layout, const std::vector<Descriptor>& descriptors,
                         Cleanup& cleanup) {
    std::vector<VkDescriptorPoolSize> sizes;
    for (const Descriptor& descriptor : descriptors) sizes.push_back({descriptor.type, 1});
    const VkDescriptorPoolCreateInfo pool{VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr,     0, 1,
                                          static_cast<std::uint32_t>(sizes.size()),      sizes.data()};
    const VkDescriptorSetAllocateInfo info{
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr,
        cleanup.create(gpu.device, pool, vkCreateDescriptorPool, vkDestroyDescriptorPool), 1, &layout};
    VkDescriptorSet set = VK_NULL_HANDLE;
    check(vkAllocateDescriptorSets(gpu.device, &info, &set), "allocating a descriptor set");
    for (std::uint32_t binding = 0; binding < descriptors.size(); ++binding) {
        const Descriptor& descriptor = descriptors[binding];
        const VkDescriptorImageInfo image{descriptor.sampler, descriptor.view,
                                          VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL};
        const VkDescriptorBufferInfo buffer{descriptor.buffer, 0, descriptor.range};
        const VkWriteDescriptorSet write{
            VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, binding, 0, 1, descriptor.type, &image, &buffer};
        vkUpdateDescriptorSets(gpu.device, 1, &write, 0, nullptr);
    }
    return set;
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
                                   .maxLod = map.mip_filter == kiln::Filter::none ? 0.25F : VK_LOD_CLAMP_NONE};
    return cleanup.create(gpu.device, info, vkCreateSampler, vkDestroySampler);
}

VkSampler Samplers::of(const kiln::MapRecord& map) {
    VkSampler& sampler = made_[{map.wrap_u, map.wrap_v, map.mag_filter, map.min_filter, map.mip_filter}];
    if (sampler == VK_NULL_HANDLE) sampler = make_sampler(gpu_, map, cleanup_);
    return sampler;
}

}  // namespace example
