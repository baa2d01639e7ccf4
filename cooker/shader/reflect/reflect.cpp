#include <vulkan/vulkan_core.h>

#include "cooker/base/strings.hpp"
#include "cooker/files/text_decoder.hpp"
#include "cooker/shader/reflect/blocks.hpp"
#include "cooker/shader/stages.hpp"
#include "formats/descriptors.hpp"
#include "formats/limits.hpp"

namespace kiln::cooker {
namespace {

using spirv_cross::Resource;
using spirv_cross::SPIRType;

/// Of an array of structures that passes between stages. No device has as many locations.
constexpr std::uint32_t max_elements = 256;

VkShaderStageFlagBits stage_of(spv::ExecutionModel model) {
    switch (model) {
        case spv::ExecutionModelVertex: return VK_SHADER_STAGE_VERTEX_BIT;
        case spv::ExecutionModelTessellationControl: return VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT;
        case spv::ExecutionModelTessellationEvaluation: return VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT;
        case spv::ExecutionModelGeometry: return VK_SHADER_STAGE_GEOMETRY_BIT;
        case spv::ExecutionModelFragment: return VK_SHADER_STAGE_FRAGMENT_BIT;
        case spv::ExecutionModelTaskNV:
        case spv::ExecutionModelTaskEXT: return VK_SHADER_STAGE_TASK_BIT_EXT;
        case spv::ExecutionModelMeshNV:
        case spv::ExecutionModelMeshEXT: return VK_SHADER_STAGE_MESH_BIT_EXT;
        case spv::ExecutionModelRayGenerationKHR: return VK_SHADER_STAGE_RAYGEN_BIT_KHR;
        case spv::ExecutionModelIntersectionKHR: return VK_SHADER_STAGE_INTERSECTION_BIT_KHR;
        case spv::ExecutionModelAnyHitKHR: return VK_SHADER_STAGE_ANY_HIT_BIT_KHR;
        case spv::ExecutionModelClosestHitKHR: return VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR;
        case spv::ExecutionModelMissKHR: return VK_SHADER_STAGE_MISS_BIT_KHR;
        case spv::ExecutionModelCallableKHR: return VK_SHADER_STAGE_CALLABLE_BIT_KHR;
        default: return VK_SHADER_STAGE_COMPUTE_BIT;
    }
}

class EntryReflector {
public:
    /// The entry point must be the one that `declarations` is set to.
    EntryReflector(Declarations& declarations, const Instruction& entry, Records& records, Warnings& warnings)
        : module_(declarations),
          entry_(entry),
          used_(declarations.module.used_by(entry.operand(1))),
          blocks_(declarations, records, warnings),
          where_(declarations.where),
          records_(records),
          tables_(records.tables),
          warnings_(warnings) {}

    ShaderRecord run() {
        ShaderRecord shader{
            .entry_point = records_.add_text(entry_.text(2)),
            .stage = static_cast<std::uint32_t>(stage_of(static_cast<spv::ExecutionModel>(entry_.operand(0))))};
        const spirv_cross::ShaderResources all = module_.get_shader_resources();
        add_variables(all, shader.stage);
        for (const Resource& block : all.push_constant_buffers) {
            if (is_own(block)) add_push_constants(block, shader);
        }
        add_bindings(all);
        follow_pointers_in_code();
        blocks_.add_pointees();
        add_constants();
        shader.workgroup_size = workgroup_size();
        shader.variables = {0, count_of(tables_.variables)};
        shader.bindings = {0, count_of(tables_.bindings)};
        shader.constants = {0, count_of(tables_.constants)};
        shader.members = {0, count_of(tables_.members)};
        return shader;
    }

private:
    Text text(std::string_view name) { return records_.add_text(to_valid_utf8(name)); }

    /// Of a module's several entry points, each has only the blocks and descriptors that it uses.
    [[nodiscard]] bool is_own(const Resource& resource) const {
        return module_.module.entry_points.size() == 1 || used_.contains(resource.id);
    }

    /// An output that has an initial value is written too.
    [[nodiscard]] bool is_used(const Resource& variable) const {
        return used_.contains(variable.id) || module_.definition(variable.id).operand(3) != 0;
    }

    /// Adds one record, or one for each member, and moves `record.location` past them.
    void add_variable(const Shape& shape, std::size_t skipped, const std::string& name, VariableRecord& record) {
        module_.count_member();
        record.type = shape.value;
        record.type.array_size = shape.sizes.size() > skipped ? shape.count(skipped) : 0;
        if (shape.element->opcode() != spv::OpTypeStruct) {
            using enum ScalarType;
            const ValueType type = record.type;
            const bool is_wide = (type.scalar == f64 || type.scalar == i64 || type.scalar == u64) && type.rows > 2;
            record.name = text(name);
            tables_.variables.push_back(record);
            record.location += std::max(type.array_size, 1U) * type.columns * (is_wide ? 2 : 1);
            return;
        }
        const std::uint32_t structure = shape.element->result;
        for (std::uint32_t element = 0; element < std::min(shape.count(skipped), max_elements); ++element) {
            for (std::uint32_t member = 0; member < shape.element->ids.size(); ++member) {
                if (module_.has_member_decoration(structure, member, spv::DecorationLocation))
                    record.location = module_.get_member_decoration(structure, member, spv::DecorationLocation);
                record.component = static_cast<std::uint8_t>(
                    module_.get_member_decoration(structure, member, spv::DecorationComponent));
                add_variable(module_.shape_of(shape.element->ids[member]), 0,
                             name + '.' + module_.get_member_name(structure, member), record);
            }
        }
    }

    [[nodiscard]] VariableRate rate_of(const Resource& variable) const {
        const auto has = [&](spv::Decoration decoration) {
            return module_.has_decoration(variable.id, decoration) ||
                   module_.has_member_decoration(module_.get_type(variable.type_id).self, 0, decoration);
        };
        return has(spv::DecorationPatch)             ? VariableRate::patch
               : has(spv::DecorationPerPrimitiveEXT) ? VariableRate::primitive
                                                     : VariableRate::vertex;
    }

    void add_variables(const spirv_cross::ShaderResources& all, std::uint32_t stage) {
        for (const bool is_output : {false, true}) {
            const std::uint32_t arrayed_stages =
                VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT |
                (is_output ? VK_SHADER_STAGE_MESH_BIT_EXT
                           : VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT | VK_SHADER_STAGE_GEOMETRY_BIT);
            for (const Resource& variable : is_output ? all.stage_outputs : all.stage_inputs) {
                const VariableRate rate = rate_of(variable);
                const bool is_per_vertex = ((stage & arrayed_stages) != 0 && rate != VariableRate::patch) ||
                                           module_.has_decoration(variable.id, spv::DecorationPerVertexKHR);
                VariableRecord record{.location = module_.get_decoration(variable.id, spv::DecorationLocation),
                                      .component = static_cast<std::uint8_t>(
                                          module_.get_decoration(variable.id, spv::DecorationComponent)),
                                      .rate = rate,
                                      .is_output = is_output,
                                      .is_used = is_used(variable)};
                add_variable(module_.shape_of_variable(variable.id), is_per_vertex ? 1 : 0, variable.name, record);
            }
        }
        std::ranges::stable_sort(tables_.variables, {}, [](const VariableRecord& v) {
            return std::tuple(v.is_output, v.location, v.component);
        });
    }

    /// Those that are cast from an address, or are read from a shader record, are in no block.
    void follow_pointers_in_code() {
        for (const Instruction& instruction : module_.module.instructions) {
            const spv::Op opcode = instruction.opcode();
            if (opcode != spv::OpConvertUToPtr && opcode != spv::OpBitcast && opcode != spv::OpLoad) continue;
            const bool is_reached = instruction.function == entry_.operand(1) || used_.contains(instruction.function);
            if (is_reached && module_.is_address(instruction.operand(0)))
                blocks_.follow(module_.definition(instruction.operand(0)));
        }
    }

    void add_constants() {
        std::set<std::uint32_t> ids;
        for (const spirv_cross::SpecializationConstant& constant : module_.get_specialization_constants()) {
            if (!ids.insert(constant.constant_id).second) continue;
            module_.count_member();
            const spirv_cross::SPIRConstant& value = module_.get_constant(constant.id);
            const bool is_wide = module_.get_type(value.constant_type).width == 64;
            tables_.constants.push_back(
                {text(module_.get_name(constant.id)),
                 module_.shape_of(value.constant_type).value,
                 constant.constant_id,
                 {value.scalar(), is_wide ? static_cast<std::uint32_t>(value.scalar_u64() >> 32) : 0}});
        }
    }

    void add_push_constants(const Resource& block, ShaderRecord& shader) {
        shader.push_name = text(module_.get_name(block.base_type_id));
        shader.push_members = blocks_.add_block(block.base_type_id);
        if (blocks_.has_specialized_array()) {
            warnings_.note(where_,
                           "an array among the push constants is sized by a specialisation constant; a game that "
                           "changes it must give the range");
        }
        const auto [first, end] = blocks_.extent_of(shader.push_members);
        if (end > 0x8000 || first > end) fail(where_, "the push constants take {} bytes, which no device has", end);
        shader.push_offset = first / 4 * 4;
        shader.push_size = static_cast<std::uint32_t>(align_up(end, 4)) - shader.push_offset;
    }

    /// glslang gives an unsized array that has only constant indices the least size that holds them.
    [[nodiscard]] bool may_have_been_unsized(std::uint32_t array, std::uint32_t size) const {
        std::uint32_t highest = 0;
        for (const Instruction* use : module_.module.uses_of(array)) {
            const Instruction* const index = module_.module.definition(use->operand(3));
            if (use->opcode() != spv::OpAccessChain || index == nullptr || index->opcode() != spv::OpConstant)
                return false;
            highest = std::max(highest, index->operand(2));
        }
        return highest + 1 == size;
    }

    void set_size_rule(BindingRecord& binding, std::uint32_t variable, const Shape& shape) {
        if (shape.outer_size == 0) return;
        const SizeRule rule = module_.rule_of_size(shape.outer_size);
        binding.count_constant = rule.constant;
        binding.count_step = rule.step;
        if (rule.constant == no_index) {
            binding.count_step = may_have_been_unsized(variable, binding.count) ? 1 : 0;
        } else if (rule.step == 0) {
            warnings_.note(where_,
                           "the size of '{}' is no multiple of one specialisation constant; a game that changes it "
                           "must give the binding's count",
                           records_.text(binding.name));
        }
    }

    BindingRecord binding_of(const Resource& resource, VkDescriptorType descriptor, VkDescriptorType for_texel_buffer) {
        module_.count_member();
        const SPIRType& type = module_.get_type(resource.type_id);
        const Shape shape = module_.shape_of_variable(resource.id);
        const bool is_image = type.basetype == SPIRType::Image || type.basetype == SPIRType::SampledImage;
        BindingRecord binding{
            text(resource.name), module_.get_decoration(resource.id, spv::DecorationDescriptorSet),
            module_.get_decoration(resource.id, spv::DecorationBinding),
            static_cast<std::uint32_t>(is_image && type.image.dim == spv::DimBuffer ? for_texel_buffer : descriptor),
            shape.count()};
        if (binding.set >= max_descriptor_sets)
            fail(where_, "'{}' is in set {}; the limit is {} sets", resource.name, binding.set, max_descriptor_sets);
        set_size_rule(binding, resource.id, shape);
        if (is_image)
            binding.image_shape =
                static_cast<std::uint32_t>(type.image.dim) | (type.image.arrayed ? 256 : 0) | (type.image.ms ? 512 : 0);
        if (shape.element->opcode() == spv::OpTypeStruct) {
            binding.members = blocks_.add_block(shape.element->result);
            binding.size = blocks_.extent_of(binding.members).second;
        }
        return binding;
    }

    /// A binding has one descriptor type, however often it is declared. False if `binding` is to be left out.
    bool settle_conflicts(BindingRecord& binding, bool is_used, bool is_heap) {
        for (BindingRecord& other : tables_.bindings) {
            if (other.set != binding.set || other.binding != binding.binding ||
                other.descriptor_type == binding.descriptor_type)
                continue;
            if (can_be_combined(other.descriptor_type, binding.descriptor_type)) {
                other.descriptor_type = binding.descriptor_type = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
                continue;
            }
            if (!is_used) return false;
            if (is_heap) {
                other.descriptor_type = binding.descriptor_type = mutable_descriptor;
                warnings_.note(where_, heap_note, binding.set, binding.binding);
                continue;
            }
            fail(where_, "'{}' and '{}' are different kinds of descriptor, but both are at set {} binding {}; move one",
                 records_.text(other.name), records_.text(binding.name), binding.set, binding.binding);
        }
        return true;
    }

    void add_bindings(const spirv_cross::ShaderResources& all) {
        std::vector<std::tuple<const Resource*, VkDescriptorType, VkDescriptorType>> declared;
        const auto add = [&](const auto& resources, VkDescriptorType type,
                             VkDescriptorType for_texel_buffer = VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER) {
            for (const Resource& resource : resources) declared.emplace_back(&resource, type, for_texel_buffer);
        };
        add(all.uniform_buffers, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER);
        add(all.storage_buffers, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER);
        add(all.sampled_images, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER);
        add(all.separate_images, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE);
        add(all.separate_samplers, VK_DESCRIPTOR_TYPE_SAMPLER);
        add(all.storage_images, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER);
        add(all.subpass_inputs, VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT);
        add(all.acceleration_structures, VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR);
        for (const bool is_used : {true, false}) {
            for (const auto& [resource, type, for_texel_buffer] : declared) {
                if (!is_own(*resource) || used_.contains(resource->id) != is_used) continue;
                BindingRecord binding = binding_of(*resource, type, for_texel_buffer);
                const std::string& variable = module_.get_name(resource->id);
                const bool is_heap = contains(heap_names, variable);
                // Other stages know a heap by its name. A uniform block's is needed for the header.
                if (is_heap && type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER) binding.name = text(variable);
                if (settle_conflicts(binding, is_used, is_heap)) tables_.bindings.push_back(binding);
            }
        }
        std::ranges::stable_sort(tables_.bindings, {},
                                 [](const BindingRecord& b) { return std::pair(b.set, b.binding); });
    }

    [[nodiscard]] std::array<std::uint32_t, 3> workgroup_size() const {
        std::array<spirv_cross::SpecializationConstant, 3> constants{};
        module_.get_work_group_size_specialization_constants(constants[0], constants[1], constants[2]);
        std::array<std::uint32_t, 3> size{};
        for (std::uint32_t axis = 0; axis < 3; ++axis) {
            size[axis] = constants[axis].id != 0U
                             ? module_.default_value(constants[axis].id)
                             : module_.get_execution_mode_argument(spv::ExecutionModeLocalSize, axis);
        }
        return size;
    }

    Declarations& module_;
    const Instruction& entry_;
    std::set<std::uint32_t> used_;
    BlockReflector blocks_;
    const Location& where_;
    Records& records_;
    Tables<Rows>& tables_;
    Warnings& warnings_;
};

}  // namespace

std::vector<EntryPoint> reflect(const SpirvModule& module, const Spirv& valid, const Location& where,
                                Warnings& warnings) {
    try {
        Declarations declarations(module, valid, where);
        std::vector<EntryPoint> entries;
        for (const Instruction* instruction : module.entry_points) {
            if (!instruction->is_known()) fail(where, "an entry point has a stage that kiln does not know");
            declarations.choose(*instruction);
            EntryPoint& entry = entries.emplace_back();
            entry.record = EntryReflector(declarations, *instruction, entry.reflection, warnings).run();
        }
        return entries;
    } catch (const spirv_cross::CompilerError& error) {
        fail(where, "the SPIR-V cannot be reflected: {}", error.what());
    }
}

}  // namespace kiln::cooker
