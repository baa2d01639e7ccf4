#include "cooker/project/programs/program_checks.hpp"

#include <vulkan/vulkan_core.h>

#include "cooker/project/programs/block_checks.hpp"
#include "cooker/project/programs/layout_from_shader.hpp"
#include "cooker/shader/stages.hpp"
#include "formats/descriptors.hpp"

namespace kiln::cooker {
namespace {

std::string describe(const Bundle& bundle, const VariableRecord& variable) {
    constexpr Names<3> qualifiers = {"", "patch ", "perprimitiveEXT "};
    return fmt::format("'{}{} {}'", name_in(qualifiers, variable.rate), glsl_name(variable.type),
                       bundle.text(variable.name));
}

std::string describe(const Bundle& bundle, const BindingRecord& binding) {
    constexpr Names<11> types = {"sampler",
                                 "combined image sampler",
                                 "sampled image",
                                 "storage image",
                                 "uniform texel buffer",
                                 "storage texel buffer",
                                 "uniform buffer",
                                 "storage buffer",
                                 "",
                                 "",
                                 "input attachment"};
    constexpr Names<7> shapes = {"1D", "2D", "3D", "cube", "rectangle", "buffer", "subpass"};
    std::string text =
        fmt::format("the {} '{}'",
                    binding.descriptor_type < types.size() ? types[binding.descriptor_type] : "acceleration structure",
                    bundle.text(binding.name));
    if (binding.count != 1) text += binding.count == 0 ? "[]" : fmt::format("[{}]", binding.count);
    if (binding.descriptor_type - 1 < 3) {
        text += fmt::format(" ({}{}{})", name_in(shapes, binding.image_shape & 255),
                            (binding.image_shape & 256) != 0 ? " array" : "",
                            (binding.image_shape & 512) != 0 ? " multisampled" : "");
    }
    return text;
}

/// Whether an input is the first components of an output.
bool is_start_of(ValueType input, ValueType output) {
    const bool is_shorter = input.columns == 1 && input.array_size == 0 && input.rows < output.rows;
    input.rows = output.rows;
    return is_shorter && input == output;
}

/// `is_aliased`: the binding is an array, which may hold other things at other indices, or a stage declares it twice.
bool descriptors_agree(const BindingRecord& a, const BindingRecord& b, bool is_aliased) {
    const auto is_fixed = [](const BindingRecord& one) { return one.count != 0 && one.count_constant == no_index; };
    const BindingRecord& shorter = a.count < b.count ? a : b;
    const bool may_have_been_unsized = shorter.count_step != 0;
    const bool has_sampler =
        a.descriptor_type == VK_DESCRIPTOR_TYPE_SAMPLER || b.descriptor_type == VK_DESCRIPTOR_TYPE_SAMPLER;
    if (a.descriptor_type == mutable_descriptor || b.descriptor_type == mutable_descriptor) return true;
    if (a.descriptor_type != b.descriptor_type && !can_be_combined(a.descriptor_type, b.descriptor_type)) return false;
    if (a.count != b.count && is_fixed(a) && is_fixed(b) && !may_have_been_unsized) return false;
    return is_aliased || has_sampler || a.image_shape == b.image_shape;
}

bool is_array(const BindingRecord& binding) {
    return binding.count != 1 || binding.count_constant != no_index;
}

/// HLSL's `TEXCOORD` semantics are used for anything, so only two components are taken for UVs.
bool is_catch_all(const Bundle& bundle, const VariableRecord& input) {
    return to_lower(bundle.text(input.name)).starts_with("in.var.texcoord") && input.type.rows != 2;
}

class StageChecker {
public:
    StageChecker(const Bundle& bundle, const ProgramStage& stage, std::vector<Diagnostic>& errors)
        : bundle_(bundle), shader_(bundle.tables.shaders[stage.shader]), path_(stage.path), errors_(errors) {}

    void check_inputs_against(const ShaderRecord& before, bool may_read_less) {
        const std::span<const VariableRecord> others = rows(bundle_.tables.variables, before.variables);
        for (const VariableRecord& input : rows(bundle_.tables.variables, shader_.variables)) {
            if (input.is_output != 0) continue;
            const auto output = std::ranges::find_if(others, [&](const VariableRecord& other) {
                return other.is_output != 0 && other.location == input.location && other.component == input.component;
            });
            const std::string start =
                fmt::format("the input {} at location {}", describe(bundle_, input), input.location);
            if (output == others.end()) {
                error("{} is not written by {}, which has no output there", start, bundle_.text(before.name));
                continue;
            }
            const bool reads_less = is_start_of(input.type, output->type);
            if ((output->type != input.type && !(reads_less && may_read_less)) || output->rate != input.rate) {
                error("{} is written as {} by {}{}", start, describe(bundle_, *output), bundle_.text(before.name),
                      reads_less && !may_read_less ? "; to read fewer components takes --target-env vulkan1.3" : "");
            } else if (input.is_used != 0 && output->is_used == 0) {
                error("{} is not written by {}, which declares {} but never sets it", start, bundle_.text(before.name),
                      describe(bundle_, *output));
            }
        }
    }

    void check_bindings_against(const ShaderRecord& other) {
        const std::span<const BindingRecord> others = rows(bundle_.tables.bindings, other.bindings);
        const std::span<const BindingRecord> own = rows(bundle_.tables.bindings, shader_.bindings);
        for (const BindingRecord& a : own) {
            const auto shares_place = [&](const BindingRecord& b) { return a.set == b.set && a.binding == b.binding; };
            const bool is_declared_twice =
                std::ranges::count_if(own, shares_place) + std::ranges::count_if(others, shares_place) > 2;
            for (const BindingRecord& b : others) {
                if (!shares_place(b)) continue;
                const std::string start = fmt::format("set {} binding {}", a.set, a.binding);
                const bool is_aliased = is_declared_twice || is_array(a) || is_array(b);
                if (is_mixed_heap(a, b)) {
                    errors_.push_back({Severity::note, {path_}, fmt::format(heap_note, a.set, a.binding)});
                } else if (!descriptors_agree(a, b, is_aliased)) {
                    error("{} is {} here, but {} in {}", start, describe(bundle_, a), describe(bundle_, b),
                          bundle_.text(other.name));
                } else if (const auto difference =
                               is_aliased ? std::nullopt : compare_blocks(bundle_, a.members, b.members)) {
                    error("{} has {} in {}", start, *difference, bundle_.text(other.name));
                }
            }
        }
    }

    /// Vulkan lets stages read the same bytes as different things, but that is rarely meant.
    void check_push_constants_against(const ShaderRecord& other) {
        if (const auto difference = compare_blocks(bundle_, shader_.push_members, other.push_members)) {
            errors_.push_back({Severity::warning,
                               {path_},
                               fmt::format("the push constants have {} in {}", *difference, bundle_.text(other.name))});
        }
    }

    void check_inputs_against(const Layout& layout) {
        for (const VariableRecord& input : rows(bundle_.tables.variables, shader_.variables)) {
            if (input.is_output != 0) continue;
            const std::uint32_t count = std::min(std::max(input.type.array_size, 1U), 64U) * input.type.columns;
            for (std::uint32_t location = input.location; location < input.location + count; ++location)
                check_input(input, location, layout);
        }
    }

private:
    [[nodiscard]] bool is_mixed_heap(const BindingRecord& a, const BindingRecord& b) const {
        const bool is_heap = contains(heap_names, bundle_.text(a.name)) || contains(heap_names, bundle_.text(b.name));
        return is_heap && a.descriptor_type != b.descriptor_type &&
               !can_be_combined(a.descriptor_type, b.descriptor_type);
    }

    void check_input(const VariableRecord& input, std::uint32_t location, const Layout& layout) {
        const std::string start = fmt::format("the input {} at location {}", describe(bundle_, input), location);
        const auto field = std::ranges::find(layout.fields, location, &FieldRecord::location);
        if (field == layout.fields.end()) {
            std::string supplied;
            for (const FieldRecord& other : layout.fields)
                supplied += fmt::format("{}{} at {}", supplied.empty() ? "" : ", ", field_name(other), other.location);
            return error("{} is not supplied by the layout '{}', which has {}", start, layout.name, supplied);
        }
        using enum ScalarType;
        const ScalarType scalar = input.type.scalar;
        const ScalarType wanted = scalar == f16 ? f32 : scalar == u16 ? u32 : scalar == i16 ? i32 : scalar;
        const ScalarType given = !is_integer(field->encoding) ? f32 : is_signed(field->encoding) ? i32 : u32;
        const std::optional<NamedInput> named = attribute_for_input(bundle_.text(input.name));
        if (wanted != given) {
            error("{} gets '{}' from the layout '{}', which a shader reads as {}", start, to_string(*field),
                  layout.name, glsl_name({given, field->count}));
        } else if (named && named->attribute != field->attribute && !is_catch_all(bundle_, input)) {
            error("{} gets '{}' from the layout '{}', not the {} that its name asks for", start, to_string(*field),
                  layout.name, name_in(attribute_names, named->attribute));
        } else if (is_octahedral(field->encoding) && input.type.rows != 2) {
            error("{} gets '{}' from the layout '{}'; read a vec2 and pass it to kiln_decode_normal", start,
                  to_string(*field), layout.name);
        }
    }

    template <class... Args>
    void error(fmt::format_string<Args...> format, Args&&... args) {
        errors_.push_back({Severity::error, {path_}, fmt::format(format, std::forward<Args>(args)...)});
    }

    const Bundle& bundle_;
    const ShaderRecord& shader_;
    const fs::path& path_;
    std::vector<Diagnostic>& errors_;
};

}  // namespace

std::vector<Diagnostic> check_stages(const Bundle& bundle, std::span<const ProgramStage> program,
                                     std::uint32_t vulkan_minor) {
    constexpr std::uint32_t minor_with_maintenance_4 = 3;
    std::vector<Diagnostic> errors;
    for (std::size_t at = 1; at < program.size(); ++at) {
        StageChecker checker(bundle, program[at], errors);
        checker.check_inputs_against(bundle.tables.shaders[program[at - 1].shader],
                                     vulkan_minor >= minor_with_maintenance_4);
        for (const ProgramStage& earlier : program.first(at)) {
            checker.check_bindings_against(bundle.tables.shaders[earlier.shader]);
            checker.check_push_constants_against(bundle.tables.shaders[earlier.shader]);
        }
    }
    return errors;
}

std::vector<Diagnostic> check_vertex_inputs(const Bundle& bundle, const ProgramStage& stage, const Layout& layout) {
    std::vector<Diagnostic> errors;
    StageChecker(bundle, stage, errors).check_inputs_against(layout);
    return errors;
}

}  // namespace kiln::cooker
