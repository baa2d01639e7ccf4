#include <algorithm>

#include "runtime/gpu/program_data.hpp"
#include "runtime/gpu/set_plan.hpp"

namespace kiln {
namespace {

Result<void> keep_specialization(ProgramData& program, const VkSpecializationInfo& given) {
    program.specialized_entries.assign(given.pMapEntries, given.pMapEntries + given.mapEntryCount);
    for (const VkSpecializationMapEntry& entry : program.specialized_entries) {
        if (entry.offset > given.dataSize || entry.size > given.dataSize - entry.offset)
            return Error{ErrorCode::invalid_argument, "a specialization constant lies outside its data"};
    }
    const auto* const data = static_cast<const std::byte*>(given.pData);
    program.specialized_data.assign(data, data + given.dataSize);
    program.specialization = {given.mapEntryCount, program.specialized_entries.data(), given.dataSize,
                              program.specialized_data.data()};
    return {};
}

Result<void> add_stage(ProgramData& program, const ShaderRecord& shader, VkDeviceSize& allowance) {
    const Device& device = *program.device;
    const std::uint64_t size = program.pack.tables().blobs[shader.blob].size;
    if (size > allowance) return Error{ErrorCode::over_limit, "the program needs more memory than memory_limit allows"};
    allowance -= size;
    std::vector<std::uint32_t> code(static_cast<std::size_t>(size / sizeof(std::uint32_t)));
    KILN_TRY(program.pack.decode_blob(shader.blob, std::as_writable_bytes(std::span(code))));

    const VkShaderModuleCreateInfo info{VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0,
                                        std::span(code).size_bytes(), code.data()};
    VkShaderModule module = VK_NULL_HANDLE;
    KILN_CREATE(device, CreateShaderModule, info, module);
    program.stages.push_back({VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, nullptr, 0,
                              static_cast<VkShaderStageFlagBits>(shader.stage), module,
                              program.pack.text(shader.entry_point).data(),
                              program.specialization.mapEntryCount != 0 ? &program.specialization : nullptr});
    device.set_name(VK_OBJECT_TYPE_SHADER_MODULE, module, std::string(program.pack.text(shader.name)));
    return {};
}

void add_push_constants(VkPushConstantRange& range, const ShaderRecord& shader) {
    if (shader.push_size == 0) return;
    const std::uint32_t end = std::max(range.offset + range.size, shader.push_offset + shader.push_size);
    const std::uint32_t offset = range.size == 0 ? shader.push_offset : std::min(range.offset, shader.push_offset);
    range = {range.stageFlags | shader.stage, offset, end - offset};
}

Result<void> use_push_constants(VkPushConstantRange& own, const VkPushConstantRange& given) {
    if (given.size == 0) return {};
    const bool holds_own = given.offset <= own.offset && given.offset + given.size >= own.offset + own.size &&
                           (own.stageFlags & ~given.stageFlags) == 0;
    if (own.size != 0 && !holds_own)
        return Error{ErrorCode::invalid_argument, "push_constants lacks bytes or stages that the program has"};
    own = given;
    return {};
}

Result<void> create_set_layout(const Device& device, const SetPlan& set, VkDescriptorSetLayout& layout) {
    std::vector<VkDescriptorSetLayoutBinding> bindings;
    std::vector<VkDescriptorBindingFlags> flags;
    std::vector<std::vector<VkSampler>> repeated_samplers;
    for (const BindingPlan& plan : set.bindings) {
        VkDescriptorSetLayoutBinding& binding = bindings.emplace_back(plan.layout);
        flags.push_back(plan.flags);
        if (plan.samplers.size() > 1) binding.pImmutableSamplers = plan.samplers.data();
        if (plan.samplers.size() == 1)
            binding.pImmutableSamplers =
                repeated_samplers.emplace_back(binding.descriptorCount, plan.samplers[0]).data();
    }
    const auto count = static_cast<std::uint32_t>(bindings.size());
    const VkDescriptorSetLayoutBindingFlagsCreateInfo more{
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, nullptr, count, flags.data()};
    VkDescriptorSetLayoutCreateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, 0, count,
                                         bindings.data()};
    if (std::any_of(flags.begin(), flags.end(), [](auto bits) { return bits != 0; })) info.pNext = &more;
    if (set.updates_after_bind) info.flags = VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT;
    VkDescriptorSetLayoutSupport support{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_SUPPORT, nullptr, VK_TRUE};
    if (device.vk.GetDescriptorSetLayoutSupport != nullptr)
        device.vk.GetDescriptorSetLayoutSupport(device.handle, &info, &support);
    if (support.supported == VK_FALSE)
        return Error{ErrorCode::over_limit, "one of the program's sets passes maxPerSetDescriptors"};
    KILN_CREATE(device, CreateDescriptorSetLayout, info, layout);
    return {};
}

Result<void> create_layouts(ProgramData& program, const std::vector<SetPlan>& sets) {
    const Device& device = *program.device;
    const VkPushConstantRange& push = program.push_constants;
    if (push.offset + push.size > device.limits.maxPushConstantsSize)
        return Error{ErrorCode::over_limit, "the program's push constants pass maxPushConstantsSize"};
    if (sets.size() > device.limits.maxBoundDescriptorSets)
        return Error{ErrorCode::over_limit, "the program's descriptor sets pass maxBoundDescriptorSets"};
    KILN_TRY(check_descriptor_limits(device, sets));

    program.set_layouts.resize(sets.size());
    for (std::size_t set = 0; set < sets.size(); ++set) {
        if (program.set_layouts[set] != VK_NULL_HANDLE) continue;
        KILN_TRY(create_set_layout(device, sets[set], program.set_layouts[set]));
        program.own_set_layouts.push_back(program.set_layouts[set]);
    }
    const VkPipelineLayoutCreateInfo info{.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                          .setLayoutCount = static_cast<std::uint32_t>(sets.size()),
                                          .pSetLayouts = program.set_layouts.data(),
                                          .pushConstantRangeCount = std::min(push.size, 1U),
                                          .pPushConstantRanges = &push};
    KILN_CREATE(device, CreatePipelineLayout, info, program.own_pipeline_layout);
    program.pipeline_layout = program.own_pipeline_layout;
    return {};
}

}  // namespace

Result<Program> ProgramData::create(std::shared_ptr<const Device> device, const Pack& pack,
                                    std::span<const std::uint32_t> shaders, const ProgramOptions& options) {
    VkDeviceSize allowance = device->options.memory_limit;
    auto program = std::make_unique<ProgramData>(std::move(device), pack);
    if (options.specialization != nullptr) KILN_TRY(keep_specialization(*program, *options.specialization));
    for (const std::uint32_t index : shaders) {
        const ShaderRecord& shader = pack.tables().shaders[index];
        KILN_TRY(add_stage(*program, shader, allowance));
        add_push_constants(program->push_constants, shader);
    }
    KILN_TRY(use_push_constants(program->push_constants, options.push_constants));
    program->set_layouts.assign(options.set_layouts.begin(), options.set_layouts.end());
    program->pipeline_layout = options.pipeline_layout;
    if (options.pipeline_layout == VK_NULL_HANDLE) {
        const Result<std::vector<SetPlan>> sets = plan_sets(pack, shaders, options);
        if (!sets) return sets.error();
        KILN_TRY(create_layouts(*program, *sets));
    }
    return Program(std::move(program));
}

ProgramData::~ProgramData() {
    device->vk.DestroyPipelineLayout(device->handle, own_pipeline_layout, device->callbacks);
    for (VkDescriptorSetLayout layout : own_set_layouts)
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
