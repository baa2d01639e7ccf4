#pragma once

#include <vulkan/vulkan_core.h>

#include <memory>
#include <span>

namespace kiln {

struct ProgramData;

struct ProgramOptions {
    /// The descriptor count of arrays that the shader leaves unsized. Their bindings may be partially bound, which
    /// needs the `descriptorBindingPartiallyBound` feature.
    std::uint32_t unsized_array_count = 1024;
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

    /// By set number. A set that no stage uses has an empty layout.
    [[nodiscard]] std::span<const VkDescriptorSetLayout> set_layouts() const;

    /// One range around the blocks of all stages; pass its `stageFlags` to `vkCmdPushConstants`. The size may be 0.
    [[nodiscard]] VkPushConstantRange push_constants() const;

private:
    friend struct ProgramData;
    explicit Program(std::unique_ptr<ProgramData> data);

    std::unique_ptr<ProgramData> data_;
};

}  // namespace kiln
