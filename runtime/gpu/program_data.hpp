#pragma once

#include "runtime/gpu/device.hpp"

namespace kiln {

struct ProgramData {
    static Result<Program> create(std::shared_ptr<const Device> device, const Pack& pack,
                                  std::span<const std::uint32_t> shaders, const ProgramOptions& options);

    ProgramData(std::shared_ptr<const Device> on, const Pack& source)
        : device(std::move(on)), pack(PackData::share(source)) {}
    ProgramData(const ProgramData&) = delete;
    ProgramData& operator=(const ProgramData&) = delete;
    ~ProgramData();

    std::shared_ptr<const Device> device;
    Pack pack;  ///< Holds the names of the entry points.
    std::vector<VkPipelineShaderStageCreateInfo> stages;
    std::vector<VkDescriptorSetLayout> set_layouts;
    VkPipelineLayout pipeline_layout = VK_NULL_HANDLE;
    VkPushConstantRange push_constants{};

    // Those of the layouts above that are not the game's.
    std::vector<VkDescriptorSetLayout> own_set_layouts;
    VkPipelineLayout own_pipeline_layout = VK_NULL_HANDLE;

    VkSpecializationInfo specialization{};
    std::vector<VkSpecializationMapEntry> specialized_entries;
    std::vector<std::byte> specialized_data;
};

}  // namespace kiln
