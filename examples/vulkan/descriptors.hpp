#pragma once

#include <map>

#include "examples/vulkan/gpu.hpp"

namespace example {

/// A buffer from its start, or a texture with its sampler.
struct Descriptor {
    VkDescriptorType type;
    VkBuffer buffer = VK_NULL_HANDLE;
    VkImageView view = VK_NULL_HANDLE;
    VkSampler sampler = VK_NULL_HANDLE;
    VkDeviceSize range = VK_WHOLE_SIZE;

    static Descriptor uniform(VkBuffer of) { return {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, of}; }
    static Descriptor storage(VkBuffer of) { return {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, of}; }
    static Descriptor texture(VkImageView of, VkSampler with) {
        return {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, VK_NULL_HANDLE, of, with};
    }
};

/// A set with one descriptor for each binding, from binding 0 on.
VkDescriptorSet make_set(const Gpu& gpu, VkDescriptorSetLayout layout, const std::vector<Descriptor>& descriptors,
                         Cleanup& cleanup);

/// A set whose binding 0 is an array.
VkDescriptorSet make_array_set(const Gpu& gpu, VkDescriptorSetLayout layout, const std::vector<Descriptor>& elements,
                               Cleanup& cleanup);

/// Binds a pipeline of the program, its first sets, and as many bytes of `push` as it declares.
void bind(VkCommandBuffer commands, const kiln::Program& program, VkPipeline pipeline,
          std::initializer_list<VkDescriptorSet> sets, const void* push = nullptr);

/// For a texture that is not to repeat.
inline constexpr kiln::MapRecord clamped{.wrap_u = kiln::Wrap::clamp, .wrap_v = kiln::Wrap::clamp};

/// The sampler that a material's map asks for.
VkSampler make_sampler(const Gpu& gpu, const kiln::MapRecord& map, Cleanup& cleanup);

/// Makes each kind of sampler once, since a device may allow as few as 4,000.
class Samplers {
public:
    Samplers(const Gpu& gpu, Cleanup& cleanup) : gpu_(gpu), cleanup_(cleanup) {}

    VkSampler of(const kiln::MapRecord& map);

private:
    const Gpu& gpu_;
    Cleanup& cleanup_;
    std::map<std::tuple<kiln::Wrap, kiln::Wrap, kiln::Filter, kiln::Filter, kiln::Filter>, VkSampler> made_;
};

}  // namespace example
