#include <algorithm>

#include "runtime/gpu/program_data.hpp"

namespace kiln {
namespace {

struct SetPlan {
    std::vector<VkDescriptorSetLayoutBinding> bindings;
    std::vector<VkDescriptorBindingFlags> flags;
};

Result<void> add_stage(ProgramData& program, const ShaderRecord& shader, VkDeviceSize& allowance) {
    const Device& device = *program.device;
    const std::uint64_t size = program.pack.tables().blobs[shader.blob].size;
    if (size > allowance) return Error{ErrorCode::over_limit, "the program needs more memory than memory_limit allows"};
    allowance -= size;
    std::vector<std::uint32_t> code(size / sizeof(std::uint32_t));
    KILN_TRY(program.pack.decode_blob(shader.blob, std::as_writable_bytes(std::span(code))));

    const VkShaderModuleCreateInfo info{VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0, size, code.data()};
    VkShaderModule module = VK_NULL_HANDLE;
    KILN_CREATE(device, CreateShaderModule, info, module);
    program.stages.push_back({VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, nullptr, 0,
                              static_cast<VkShaderStageFlagBits>(shader.stage), module,
                              program.pack.text(shader.entry_point).data()});
    device.set_name(VK_OBJECT_TYPE_SHADER_MODULE, module, std::string(program.pack.text(shader.name)));
    return {};
}

void add_push_constants(VkPushConstantRange& range, const ShaderRecord& shader) {
    if (shader.push_size == 0) return;
    const std::uint32_t end = std::max(range.offset + range.size, shader.push_offset + shader.push_size);
    const std::uint32_t offset = range.size == 0 ? shader.push_offset : std::min(range.offset, shader.push_offset);
    range = {range.stageFlags | shader.stage, offset, end - offset};
}

void add_binding(std::vector<SetPlan>& sets, const BindingRecord& record, std::uint32_t stage,
                 const ProgramOptions& options) {
    if (sets.size() <= record.set) sets.resize(record.set + 1);
    SetPlan& set = sets[record.set];
    const auto same = std::ranges::find(set.bindings, record.binding, &VkDescriptorSetLayoutBinding::binding);
    const auto at = static_cast<std::size_t>(same - set.bindings.begin());
    if (at == set.bindings.size()) {
        set.bindings.push_back({record.binding, static_cast<VkDescriptorType>(record.descriptor_type)});
        set.flags.push_back(0);
    }
    std::uint32_t& count = set.bindings[at].descriptorCount;
    count = std::max(count, record.count != 0 ? record.count : options.unsized_array_count);
    set.bindings[at].stageFlags |= stage;
    if (record.count == 0) set.flags[at] = VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT;
}

Result<void> create_layouts(ProgramData& program, const std::vector<SetPlan>& sets) {
    const Device& device = *program.device;
    const VkPushConstantRange& push = program.push_constants;
    if (push.offset + push.size > device.limits.maxPushConstantsSize ||
        sets.size() > device.limits.maxBoundDescriptorSets) {
        return Error{ErrorCode::over_limit, "the program has more push constants or descriptor sets than the device"};
    }
    for (const SetPlan& set : sets) {
        const auto count = static_cast<std::uint32_t>(set.bindings.size());
        const VkDescriptorSetLayoutBindingFlagsCreateInfo flags{
            VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, nullptr, count, set.flags.data()};
        const bool has_flags = std::any_of(set.flags.begin(), set.flags.end(), [](auto bits) { return bits != 0; });
        const VkDescriptorSetLayoutCreateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                                   has_flags ? &flags : nullptr, 0, count, set.bindings.data()};
        KILN_CREATE(device, CreateDescriptorSetLayout, info, program.set_layouts.emplace_back());
    }
    const VkPipelineLayoutCreateInfo info{.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                          .setLayoutCount = static_cast<std::uint32_t>(sets.size()),
                                          .pSetLayouts = program.set_layouts.data(),
                                          .pushConstantRangeCount = std::min(push.size, 1U),
                                          .pPushConstantRanges = &push};
    KILN_CREATE(device, CreatePipelineLayout, info, program.pipeline_layout);
    return {};
}

}  // namespace

Result<Program> ProgramData::create(std::shared_ptr<const Device> device, const Pack& pack,
                                    std::span<const std::uint32_t> shaders, const ProgramOptions& options) {
    VkDeviceSize allowance = device->options.memory_limit;
    auto program = std::make_unique<ProgramData>(std::move(device), pack);
    std::vector<SetPlan> sets;
    for (const std::uint32_t index : shaders) {
        const ShaderRecord& shader = pack.tables().shaders[index];
        KILN_TRY(add_stage(*program, shader, allowance));
        add_push_constants(program->push_constants, shader);
        for (const BindingRecord& binding : pack.tables().bindings[shader.bindings])
            add_binding(sets, binding, shader.stage, options);
    }
    KILN_TRY(create_layouts(*program, sets));
    return Program(std::move(program));
}

ProgramData::~ProgramData() {
    device->vk.DestroyPipelineLayout(device->handle, pipeline_layout, device->callbacks);
    for (VkDescriptorSetLayout layout : set_layouts)
        device->vk.DestroyDescriptorSetLayout(device->handle, layout, device->callbacks);
    for (const auto& stage : stages) device->vk.DestroyShaderModule(device->handle, stage.module, device->callbacks);
}

Program::Program(std::unique_ptr<ProgramData> data) : data_(std::move(data)) {}
Program::Program(Program&&) noexcept = default;
Program& Program::operator=(Program&&) noexcept = default;
Program::~Program() = default;

std::span<const VkPipelineShaderStageCreateInfo> Program::stages() const {
    return data_->stages;
}

VkPipelineLayout Program::pipeline_layout() const {
    return data_->pipeline_layout;
}

std::span<const VkDescriptorSetLayout> Program::set_layouts() const {
    return data_->set_layouts;
}

VkPushConstantRange Program::push_constants() const {
    return data_->push_constants;
}

}  // namespace kiln
