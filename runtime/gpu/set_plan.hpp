// From the bindings of a program's stages to the set layouts that it must make.
#pragma once

#include "runtime/gpu/device.hpp"

namespace kiln {

struct BindingPlan {
    VkDescriptorSetLayoutBinding layout{};  ///< Without its samplers.
    VkDescriptorBindingFlags flags = 0;
    std::uint32_t min_count = 0;  ///< Of the declarations whose size is certain.
    bool needs_count = false;     ///< Its size is specialized by a rule that the pack cannot express.
    std::span<const VkSampler> samplers{};
};

struct SetPlan {
    std::vector<BindingPlan> bindings;  ///< None if the set's layout is the game's.
    bool updates_after_bind = false;
};

/// By set number.
Result<std::vector<SetPlan>> plan_sets(const Pack& pack, std::span<const std::uint32_t> shaders,
                                       const ProgramOptions& options);

/// Fails with the name of the first of the device's limits on descriptors that the sets pass.
Result<void> check_descriptor_limits(const Device& device, std::span<const SetPlan> sets);

}  // namespace kiln
