#include <vulkan/vulkan_core.h>

#include <spirv_cross.hpp>

#include "cooker/files/text_decoder.hpp"
#include "cooker/shader/shader.hpp"
#include "formats/limits.hpp"

namespace kiln::cooker {
namespace {

using spirv_cross::Resource;
using spirv_cross::SPIRType;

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

ScalarType scalar_of(const SPIRType& type) {
    if (type.pointer && type.storage == spv::StorageClassPhysicalStorageBuffer) return ScalarType::address;
    // In the order of `ScalarType`.
    constexpr std::array bases = {SPIRType::Float, SPIRType::Half,  SPIRType::Double, SPIRType::SByte,
                                  SPIRType::UByte, SPIRType::Short, SPIRType::UShort, SPIRType::Int,
                                  SPIRType::UInt,  SPIRType::Int64, SPIRType::UInt64, SPIRType::Boolean};
    const auto* const found = std::ranges::find(bases, type.basetype);
    return found == bases.end() ? ScalarType::structure : static_cast<ScalarType>(found - bases.begin());
}

class Reflector {
public:
    Reflector(const Spirv& spirv, const Location& where, Bundle& bundle)
        : module_(spirv), where_(where), bundle_(bundle), tables_(bundle.tables) {}

    ShaderRecord run() {
        const auto entries = module_.get_entry_points_and_stages();
        if (entries.size() != 1)
            fail(where_, "the module has {} entry points; compile one for each file", entries.size());
        ShaderRecord shader{.entry_point = bundle_.add_text(entries[0].name),
                            .stage = static_cast<std::uint32_t>(stage_of(entries[0].execution_model))};
        const spirv_cross::ShaderResources all = module_.get_shader_resources();
        add_variables(all, shader.stage);
        for (const Resource& block : all.push_constant_buffers) add_push_constants(block, shader);
        add_bindings(all);
        for (const spirv_cross::SpecializationConstant& constant : module_.get_specialization_constants()) {
            if (std::ranges::count(tables_.constants, constant.constant_id, &ConstantRecord::id) != 0) continue;
            const spirv_cross::SPIRConstant& value = module_.get_constant(constant.id);
            const SPIRType& type = module_.get_type(value.constant_type);
            tables_.constants.push_back(
                {text(module_.get_name(constant.id)),
                 value_type(type),
                 constant.constant_id,
                 {value.scalar(), type.width == 64 ? static_cast<std::uint32_t>(value.scalar_u64() >> 32) : 0}});
        }
        shader.workgroup_size = workgroup_size();
        shader.variables = {0, count_of(tables_.variables)};
        shader.bindings = {0, count_of(tables_.bindings)};
        shader.constants = {0, count_of(tables_.constants)};
        shader.members = {0, count_of(tables_.members)};
        return shader;
    }

private:
    Text text(std::string_view name) { return bundle_.add_text(to_valid_utf8(name)); }

    /// The product of an array's sizes, less its `skipped` outermost ones. One if that leaves none.
    [[nodiscard]] std::uint32_t element_count(const SPIRType& type, std::size_t skipped = 0) const {
        std::uint32_t count = 1;
        for (std::size_t at = 0; at + skipped < type.array.size(); ++at) {
            count *= type.array_size_literal[at] ? type.array[at] : default_size(type.array[at]);
        }
        return count;
    }

    /// Zero, as for an array that is sized at run time, where SPIRV-Cross cannot work the expression out.
    [[nodiscard]] std::uint32_t default_size(std::uint32_t constant) const {
        try {
            return module_.evaluate_constant_u32(constant);
        } catch (const spirv_cross::CompilerError&) {
            return 0;
        }
    }

    [[nodiscard]] ValueType value_type(const SPIRType& type, std::size_t skipped = 0) const {
        return {scalar_of(type), static_cast<std::uint8_t>(type.vecsize), static_cast<std::uint8_t>(type.columns), 0,
                type.array.size() > skipped ? element_count(type, skipped) : 0};
    }

    /// Adds one record, or one for each member, and moves `record.location` past them.
    void add_variable(const SPIRType& type, std::size_t skipped, const std::string& name, VariableRecord& record) {
        record.type = value_type(type, skipped);
        if (record.type.scalar != ScalarType::structure) {
            record.name = text(name);
            tables_.variables.push_back(record);
            record.location +=
                std::max(record.type.array_size, 1U) * type.columns * (type.width == 64 && type.vecsize > 2 ? 2 : 1);
            return;
        }
        for (std::uint32_t element = 0; element < std::min(element_count(type, skipped), 256U); ++element) {
            for (std::uint32_t member = 0; member < type.member_types.size(); ++member) {
                if (module_.has_member_decoration(type.self, member, spv::DecorationLocation)) {
                    record.location = module_.get_member_decoration(type.self, member, spv::DecorationLocation);
                }
                record.component = static_cast<std::uint8_t>(
                    module_.get_member_decoration(type.self, member, spv::DecorationComponent));
                add_variable(module_.get_type(type.member_types[member]), 0,
                             name + '.' + module_.get_member_name(type.self, member), record);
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
        const auto used = used_variables();
        for (const bool is_output : {false, true}) {
            const std::uint32_t arrayed_stages =
                VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT |
                (is_output ? VK_SHADER_STAGE_MESH_BIT_EXT
                           : VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT | VK_SHADER_STAGE_GEOMETRY_BIT);
            for (const Resource& variable : is_output ? all.stage_outputs : all.stage_inputs) {
                const SPIRType& type = module_.get_type(variable.type_id);
                const VariableRate rate = rate_of(variable);
                const bool is_per_vertex = ((stage & arrayed_stages) != 0 && rate != VariableRate::patch) ||
                                           module_.has_decoration(variable.id, spv::DecorationPerVertexKHR);
                VariableRecord record{.location = module_.get_decoration(variable.id, spv::DecorationLocation),
                                      .component = static_cast<std::uint8_t>(
                                          module_.get_decoration(variable.id, spv::DecorationComponent)),
                                      .rate = rate,
                                      .is_output = is_output,
                                      .is_used = used.contains(variable.id)};
                add_variable(type, is_per_vertex ? 1 : 0, variable.name, record);
            }
        }
        std::ranges::stable_sort(tables_.variables, {}, [](const VariableRecord& v) {
            return std::tuple(v.is_output, v.location, v.component);
        });
    }

    /// SPIRV-Cross counts every output as active, so the instructions that take a pointer are searched instead.
    [[nodiscard]] std::set<std::uint32_t> used_variables() const {
        std::set<std::uint32_t> used;
        const Spirv& words = module_.words();
        for (std::size_t at = 5; at < words.size(); at += words[at] >> 16) {
            const std::span<const std::uint32_t> operands = std::span(words).subspan(at + 1, (words[at] >> 16) - 1);
            switch (words[at] & 0xFFFF) {
                case spv::OpStore:
                case spv::OpCopyMemory: used.insert({operands[0], operands[1]}); break;
                case spv::OpLoad:
                case spv::OpAccessChain:
                case spv::OpInBoundsAccessChain:
                case spv::OpCopyObject: used.insert(operands[2]); break;
                case spv::OpFunctionCall: used.insert(operands.begin() + 3, operands.end()); break;
                case spv::OpExtInst: used.insert(operands.begin() + 4, operands.end()); break;
                case spv::OpVariable:
                    if (operands.size() > 3) used.insert(operands[1]);
                    break;
                default: break;
            }
        }
        return used;
    }

    Range add_members(const SPIRType& block, std::uint32_t depth = 0) {
        const std::uint32_t first = count_of(tables_.members);
        for (std::uint32_t index = 0; index < block.member_types.size(); ++index) {
            const SPIRType& type = module_.get_type(block.member_types[index]);
            MemberRecord member{text(module_.get_member_name(block.self, index)), value_type(type), depth,
                                module_.type_struct_member_offset(block, index)};
            member.type.row_major =
                type.columns > 1 && module_.has_member_decoration(block.self, index, spv::DecorationRowMajor) ? 1 : 0;
            if (type.columns > 1) member.matrix_stride = module_.type_struct_member_matrix_stride(block, index);
            if (type.array.empty()) {
                member.size = static_cast<std::uint32_t>(module_.get_declared_struct_member_size(block, index));
            } else {
                member.array_stride =
                    module_.type_struct_member_array_stride(block, index) / std::max(element_count(type, 1), 1U);
                member.size = member.array_stride * member.type.array_size;
            }
            tables_.members.push_back(member);
            if (member.type.scalar == ScalarType::structure) add_members(module_.get_type(type.self), depth + 1);
        }
        return {first, count_of(tables_.members) - first};
    }

    /// The first and the last byte that a block's members take.
    [[nodiscard]] std::pair<std::uint32_t, std::uint32_t> extent_of(Range members) const {
        std::pair<std::uint32_t, std::uint32_t> extent = {members.count == 0 ? 0 : no_index, 0};
        for (const MemberRecord& member : rows(tables_.members, members)) {
            if (member.depth == 0)
                extent = {std::min(extent.first, member.offset), std::max(extent.second, member.offset + member.size)};
        }
        return extent;
    }

    void add_push_constants(const Resource& block, ShaderRecord& shader) {
        shader.push_name = text(module_.get_name(block.base_type_id));
        shader.push_members = add_members(module_.get_type(block.base_type_id));
        const auto [first, end] = extent_of(shader.push_members);
        if (end > 0x8000) fail(where_, "the push constants take {} bytes, which no device has", end);
        shader.push_offset = first / 4 * 4;
        shader.push_size = static_cast<std::uint32_t>(align_up(end, 4)) - shader.push_offset;
    }

    BindingRecord binding_of(const Resource& resource, VkDescriptorType descriptor, VkDescriptorType for_texel_buffer) {
        const SPIRType& type = module_.get_type(resource.type_id);
        const bool is_image = type.basetype == SPIRType::Image || type.basetype == SPIRType::SampledImage;
        BindingRecord binding{
            text(resource.name), module_.get_decoration(resource.id, spv::DecorationDescriptorSet),
            module_.get_decoration(resource.id, spv::DecorationBinding),
            static_cast<std::uint32_t>(is_image && type.image.dim == spv::DimBuffer ? for_texel_buffer : descriptor),
            element_count(type)};
        if (binding.set >= max_descriptor_sets)
            fail(where_, "'{}' is in set {}; the limit is {} sets", resource.name, binding.set, max_descriptor_sets);
        if (is_image)
            binding.image_shape =
                static_cast<std::uint32_t>(type.image.dim) | (type.image.arrayed ? 256 : 0) | (type.image.ms ? 512 : 0);
        if (type.basetype == SPIRType::Struct) {
            binding.members = add_members(module_.get_type(resource.base_type_id));
            binding.size = extent_of(binding.members).second;
        }
        return binding;
    }

    /// A binding has one descriptor type, however often it is declared. False if `binding` is to be left out.
    bool settle_conflicts(BindingRecord& binding, bool is_used) {
        for (BindingRecord& other : tables_.bindings) {
            if (other.set != binding.set || other.binding != binding.binding ||
                other.descriptor_type == binding.descriptor_type)
                continue;
            if (std::max(other.descriptor_type, binding.descriptor_type) <= VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE) {
                // Vulkan lets a sampler and an image both be read from one combined image sampler.
                other.descriptor_type = binding.descriptor_type = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
                continue;
            }
            if (!is_used) return false;
            fail(where_, "'{}' and '{}' are different kinds of descriptor, but both are at set {} binding {}; move one",
                 bundle_.text(other.name), bundle_.text(binding.name), binding.set, binding.binding);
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
        const auto active = module_.get_active_interface_variables();
        for (const bool is_used : {true, false}) {
            for (const auto& [resource, type, for_texel_buffer] : declared) {
                if (active.contains(resource->id) != is_used) continue;
                BindingRecord binding = binding_of(*resource, type, for_texel_buffer);
                if (settle_conflicts(binding, is_used)) tables_.bindings.push_back(binding);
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
                             ? module_.evaluate_constant_u32(constants[axis].id)
                             : module_.get_execution_mode_argument(spv::ExecutionModeLocalSize, axis);
        }
        return size;
    }

    /// Opens up two protected parts of the library.
    struct Module : spirv_cross::Compiler {
        using Compiler::Compiler;
        using Compiler::evaluate_constant_u32;
        [[nodiscard]] const Spirv& words() const { return ir.spirv; }
    };

    Module module_;
    const Location& where_;
    Bundle& bundle_;
    Tables<Rows>& tables_;
};

}  // namespace

ShaderRecord reflect(const Spirv& spirv, const Location& where, Bundle& bundle) {
    return Reflector(spirv, where, bundle).run();
}

}  // namespace kiln::cooker
