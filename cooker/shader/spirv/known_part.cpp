// A module may be newer than the validator. What the validator does not know is taken out, and the rest is validated.
// If the functions cannot do without it, only the declarations are validated, and they are all that reflection needs.
#include "cooker/shader/spirv/known_part.hpp"

#include <algorithm>

#include "cooker/shader/spirv/part.hpp"
#include "cooker/shader/spirv/tools.hpp"

namespace kiln::cooker {
namespace {

constexpr std::size_t max_extensions = 256;
constexpr std::size_t max_listed = 4;

/// Declarations that depend on what was taken out are found one at a time.
constexpr int max_attempts = 64;

/// What a module has that the validator does not know.
struct UnknownFeatures {
    std::vector<std::string> names;
    bool changes_rules = false;  ///< False for a source language, which means nothing to a driver.

    void add(std::string name, bool is_rule = true) {
        changes_rules |= is_rule;
        if (names.size() <= max_listed && std::ranges::find(names, name) == names.end())
            names.push_back(std::move(name));
    }

    [[nodiscard]] std::string listed() const {
        const std::vector<std::string_view> all(names.begin(), names.end());
        return join(std::span(all).first(std::min(all.size(), max_listed))) +
               (all.size() > max_listed ? " and more" : "");
    }
};

UnknownFeatures find_unknown_features(const SpirvModule& module, const Location& where) {
    UnknownFeatures unknown_features;
    if (const std::uint32_t version = module.words[1];
        version > newest_spirv_version && (version & ~0xFF00U) == 0x10000)
        unknown_features.add(fmt::format("SPIR-V 1.{}", version >> 8 & 0xFF));
    std::size_t extensions = 0;
    for (const Instruction& instruction : module.instructions) {
        const spv::Op opcode = instruction.opcode();
        if (opcode == spv::OpExtension) {
            if (++extensions > max_extensions) fail(where, "the module has more than {} extensions", max_extensions);
            if (!is_known_extension(instruction.text(0))) unknown_features.add(excerpt(instruction.text(0)));
        }
        if (instruction.is_known()) continue;
        if (opcode == spv::OpSource) {
            unknown_features.add(fmt::format("source language {}", instruction.operand(0)), false);
        } else if (opcode == spv::OpCapability) {
            unknown_features.add(fmt::format("capability {}", instruction.operand(0)));
        } else if (opcode > last_core_opcode && instruction.has_unknown_opcode) {
            unknown_features.add(fmt::format("instruction {}", static_cast<std::uint32_t>(opcode)));
        } else if (!unknown_features.changes_rules) {
            // A new operand comes with a capability or an extension, and those are declared first.
            fail(where, "the SPIR-V is not valid: {}", instruction.parse_error);
        }
    }
    return unknown_features;
}

void validate_declarations(ModulePart& part, const Location& where) {
    part.drop_bodies();
    for (int attempt = 1;; ++attempt) {
        const std::optional<SpirvFault> fault = find_fault(part.build(), std::nullopt);
        if (!fault) return;
        if (!fault->is_undeclared || attempt == max_attempts || !part.drop_built(fault->instruction))
            fail(where, "the SPIR-V is not valid: {}", fault->message);
    }
}

void warn_of_lost_variables(const SpirvModule& module, const ModulePart& part, const Location& where,
                            Warnings& warnings) {
    const auto warn = [&](const std::string& what) {
        warnings.add(where, "{} has a type that is too new to reflect; give the program its layouts yourself", what);
    };
    for (const Instruction& instruction : module.instructions) {
        if (instruction.opcode() == spv::OpDecorate && part.lacks(instruction.operand(0))) {
            if (instruction.operand(1) == spv::DecorationBinding)
                warn(fmt::format("binding {}", instruction.operand(2)));
        } else if (instruction.opcode() == spv::OpVariable && instruction.operand(2) == spv::StorageClassPushConstant) {
            if (part.lacks(instruction.operand(1))) warn("the push-constant block");
        }
    }
}

}  // namespace

Spirv validate_known_part(const SpirvModule& module, const Location& where, Warnings& warnings) {
    const UnknownFeatures unknown_features = find_unknown_features(module, where);
    const auto note = [&](std::string_view validated) {
        warnings.note(where, "the validator does not know {}; {}", unknown_features.listed(), validated);
    };
    ModulePart part(module);
    const Spirv words = part.build();
    if (unknown_features.names.empty()) {
        validate(words, newest_vulkan_minor, where);
    } else if (const std::optional<SpirvFault> for_vulkan = find_fault(words, newest_vulkan_minor); !for_vulkan) {
        note("the rest is valid");
    } else if (unknown_features.changes_rules) {
        validate_declarations(part, where);
        note("only the module's declarations were validated");
    } else if (const std::optional<SpirvFault> fault = find_fault(words, std::nullopt)) {
        fail(where, "the SPIR-V is not valid: {}", fault->message);
    } else {
        // Vulkan's own rules have been relaxed before.
        warnings.add(where, "the module is newer than the validator, which objects: {}", for_vulkan->message);
    }
    Spirv declarations = part.build_for_reflection();
    warn_of_lost_variables(module, part, where, warnings);
    return declarations;
}

}  // namespace kiln::cooker
