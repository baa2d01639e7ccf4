#pragma once

#include <vulkan/vulkan_core.h>

#include <memory>
#include <span>

namespace kiln {

struct ProgramData;

/// What a shader cannot say about one of its bindings.
struct BindingOptions {
    std::uint32_t set = 0;
    std::uint32_t binding = 0;
    bool dynamic = false;            ///< For a uniform or storage buffer.
    bool update_after_bind = false;  ///< Its set must then come from a pool with that flag, and has nothing dynamic.
    std::uint32_t count = 0;         ///< If set, it replaces the size that an array would get. It may not be too small.
    std::span<const VkSampler> immutable_samplers{};  ///< One for each descriptor, or one for all.
};

/// What its spans and pointers refer to is needed only during the call. The game's layouts stay the game's.
struct ProgramOptions {
    /// The descriptor count of arrays that the shader leaves unsized. Their bindings may be partially bound, which
    /// needs the `descriptorBindingPartiallyBound` feature.
    std::uint32_t unsized_array_count = 1024;

    /// Those for a binding that the program lacks are ignored, so one list can serve all programs.
    std::span<const BindingOptions> bindings{};

    /// The game's own, by set number. Where one is null or missing, the program makes it.
    std::span<const VkDescriptorSetLayout> set_layouts{};

    /// If it has a size, it replaces the program's own range, and must hold it. Programs can share bound sets only if
    /// their ranges are equal.
    VkPushConstantRange push_constants{};

    /// The game's own. The program then makes no layout at all.
    VkPipelineLayout pipeline_layout = VK_NULL_HANDLE;

    /// Every stage gets a copy, and arrays of descriptors get the sizes that it gives them.
    const VkSpecializationInfo* specialization = nullptr;
};

/// Owns shader modules and the layouts that their reflection gives. Any number of pipelines can be built from it.
/// Destroy it before the device.
class Program {
public:
    Program(Program&&) noexcept;
    Program& operator=(Program&&) noexcept;
    ~Program();

    [[nodiscard]] std::span<const VkPipelineShaderStageCreateInfo> stages() const;
    [[nodiscard]] VkPipelineLayout pipeline_layout() const;

    /// By set number. A set that no stage uses has an empty layout. Beside the game's own pipeline layout, they
    /// are only those that it gave.
    [[nodiscard]] std::span<const VkDescriptorSetLayout> set_layouts() const;

    /// One range around the blocks of all stages; pass its `stageFlags` to `vkCmdPushConstants`. The size may be 0.
    [[nodiscard]] VkPushConstantRange push_constants() const;

private:
    friend struct ProgramData;
    explicit Program(std::unique_ptr<ProgramData> data);

    std::unique_ptr<ProgramData> data_;
};

}  // namespace kiln
