#include "runtime/gpu/set_plan.hpp"

#include <algorithm>
#include <cstring>

#include "formats/descriptors.hpp"

namespace kiln {
namespace {

Error bad_binding(std::uint32_t set, std::uint32_t binding, const char* fault) {
    return {ErrorCode::invalid_argument,
            "set " + std::to_string(set) + " binding " + std::to_string(binding) + " " + fault};
}

BindingPlan* find_binding(SetPlan& set, std::uint32_t binding) {
    const auto found = std::find_if(set.bindings.begin(), set.bindings.end(),
                                    [&](const BindingPlan& plan) { return plan.layout.binding == binding; });
    return found == set.bindings.end() ? nullptr : &*found;
}

/// How far the constant that sizes an array is from its default. The entries must lie within the data.
std::int32_t change_of_constant(const Pack& pack, const ShaderRecord& shader, const BindingRecord& binding,
                                const VkSpecializationInfo& given) {
    for (const VkSpecializationMapEntry& entry : std::span(given.pMapEntries, given.mapEntryCount)) {
        for (const ConstantRecord& constant : pack.tables().constants[shader.constants]) {
            if (entry.constantID != binding.count_constant || constant.id != binding.count_constant) continue;
            std::uint32_t value = 0;
            std::memcpy(&value, static_cast<const std::byte*>(given.pData) + entry.offset,
                        std::min(entry.size, sizeof value));
            return static_cast<std::int32_t>(value - constant.default_bits[0]);
        }
    }
    return 0;
}

Result<void> add_binding(SetPlan& set, const Pack& pack, const ShaderRecord& shader, const BindingRecord& record,
                         const ProgramOptions& options) {
    const std::int64_t change = options.specialization != nullptr && record.count_constant != no_index
                                    ? change_of_constant(pack, shader, record, *options.specialization)
                                    : 0;
    const std::int64_t count = record.count + change * record.count_step;
    if (record.count != 0 && (count < 1 || count >= no_index))
        return bad_binding(record.set, record.binding, "is specialized to a size that no array can have");

    const auto type = static_cast<VkDescriptorType>(record.descriptor_type);
    BindingPlan* plan = find_binding(set, record.binding);
    if (plan == nullptr) plan = &set.bindings.emplace_back(BindingPlan{{record.binding, type}});
    VkDescriptorSetLayoutBinding& layout = plan->layout;
    const bool differs = layout.descriptorType != type;
    if (record.descriptor_type == mutable_descriptor || (differs && !can_be_combined(layout.descriptorType, type)))
        return bad_binding(record.set, record.binding, "holds mutable descriptors; give its set's layout");
    if (differs) layout.descriptorType = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
    layout.stageFlags |= shader.stage;
    const auto size = static_cast<std::uint32_t>(count);
    const bool is_size_known = record.count_constant == no_index || record.count_step != 0;
    if (is_size_known) plan->min_count = std::max(plan->min_count, size);
    if (!is_size_known && change != 0) plan->needs_count = true;
    layout.descriptorCount = std::max(layout.descriptorCount, record.count == 0 ? options.unsized_array_count : size);
    if (record.count == 0) plan->flags |= VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT;
    return {};
}

Result<void> apply(const BindingOptions& options, SetPlan& set, BindingPlan& plan) {
    const auto refuse = [&](const char* fault) { return bad_binding(options.set, options.binding, fault); };
    VkDescriptorSetLayoutBinding& layout = plan.layout;
    const VkDescriptorType type = layout.descriptorType;
    if (options.count != 0 && options.count < plan.min_count) return refuse("has more descriptors than its count");
    if (options.count != 0) {
        layout.descriptorCount = options.count;
        plan.needs_count = false;
    }

    if (options.dynamic) {
        const bool is_uniform = type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER;
        if (!is_uniform && type != VK_DESCRIPTOR_TYPE_STORAGE_BUFFER)
            return refuse("is no buffer, so cannot be dynamic");
        layout.descriptorType =
            is_uniform ? VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC : VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
    }
    if (options.update_after_bind) {
        if (type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT) return refuse("cannot be updated after binding");
        plan.flags |= VK_DESCRIPTOR_BINDING_UPDATE_AFTER_BIND_BIT;
        set.updates_after_bind = true;
    }
    if (options.immutable_samplers.empty()) return {};
    if (type > VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER) return refuse("has no sampler to make immutable");
    if (options.immutable_samplers.size() != 1 && options.immutable_samplers.size() != layout.descriptorCount)
        return refuse("needs one immutable sampler, or one for each descriptor");
    plan.samplers = options.immutable_samplers;
    return {};
}

}  // namespace

Result<std::vector<SetPlan>> plan_sets(const Pack& pack, std::span<const std::uint32_t> shaders,
                                       const ProgramOptions& options) {
    std::vector<SetPlan> sets(options.set_layouts.size());
    for (const std::uint32_t index : shaders) {
        const ShaderRecord& shader = pack.tables().shaders[index];
        for (const BindingRecord& record : pack.tables().bindings[shader.bindings]) {
            if (record.set < options.set_layouts.size() && options.set_layouts[record.set] != VK_NULL_HANDLE) continue;
            if (sets.size() <= record.set) sets.resize(record.set + 1);
            KILN_TRY(add_binding(sets[record.set], pack, shader, record, options));
        }
    }
    for (const BindingOptions& given : options.bindings) {
        BindingPlan* const plan = given.set < sets.size() ? find_binding(sets[given.set], given.binding) : nullptr;
        if (plan != nullptr) KILN_TRY(apply(given, sets[given.set], *plan));
    }
    for (const BindingOptions& given : options.bindings) {
        if (given.dynamic && given.set < sets.size() && sets[given.set].updates_after_bind &&
            find_binding(sets[given.set], given.binding) != nullptr)
            return bad_binding(given.set, given.binding, "cannot be dynamic in a set that is updated after binding");
    }
    for (std::uint32_t set = 0; set < sets.size(); ++set) {
        for (const BindingPlan& plan : sets[set].bindings) {
            if (plan.needs_count) return bad_binding(set, plan.layout.binding, "is specialized; give its count");
        }
    }
    return sets;
}

}  // namespace kiln
