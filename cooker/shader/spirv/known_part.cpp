// A module may be newer than the validator. What the validator does not know is taken out, and the rest is validated.
// If the functions cannot do without it, only the declarations are validated, and they are all that reflection needs.
#include "cooker/shader/spirv/known_part.hpp"

#include <algorithm>

#include "cooker/shader/spirv/tools.hpp"

namespace kiln::cooker {
namespace {

constexpr std::uint32_t newest_version = 0x10600;
constexpr std::uint32_t last_core_opcode = spv::OpPtrDiff;
constexpr std::size_t max_extensions = 256;
constexpr std::size_t most_listed = 4;

/// Declarations that depend on what was taken out are found one at a time.
constexpr int max_attempts = 64;

/// What a module has that the validator does not know.
struct Novelties {
    std::vector<std::string> names;
    bool changes_rules = false;  ///< False for a source language, which means nothing to a driver.

    void add(std::string name, bool is_rule = true) {
        changes_rules |= is_rule;
        if (names.size() <= most_listed && std::ranges::find(names, name) == names.end())
            names.push_back(std::move(name));
    }

    [[nodiscard]] std::string listed() const {
        const std::vector<std::string_view> all(names.begin(), names.end());
        return join(std::span(all).first(std::min(all.size(), most_listed))) +
               (all.size() > most_listed ? " and more" : "");
    }
};

Novelties find_novelties(const SpirvModule& module, const Location& where) {
    Novelties novelties;
    if (const std::uint32_t version = module.words[1]; version > newest_version && (version & ~0xFF00U) == 0x10000)
        novelties.add(fmt::format("SPIR-V 1.{}", version >> 8 & 0xFF));
    std::size_t extensions = 0;
    for (const Instruction& instruction : module.instructions) {
        const spv::Op opcode = instruction.opcode();
        if (opcode == spv::OpExtension) {
            if (++extensions > max_extensions) fail(where, "the module has more than {} extensions", max_extensions);
            if (!is_known_extension(instruction.text(0))) novelties.add(excerpt(instruction.text(0)));
        }
        if (instruction.is_known()) continue;
        if (opcode == spv::OpSource) {
            novelties.add(fmt::format("source language {}", instruction.operand(0)), false);
        } else if (opcode == spv::OpCapability) {
            novelties.add(fmt::format("capability {}", instruction.operand(0)));
        } else if (opcode > last_core_opcode && instruction.objection.starts_with("Invalid opcode")) {
            novelties.add(fmt::format("instruction {}", static_cast<std::uint32_t>(opcode)));
        } else if (!novelties.changes_rules) {
            // A new operand comes with a capability or an extension, and those are declared first.
            fail(where, "the SPIR-V is not valid: {}", instruction.objection);
        }
    }
    return novelties;
}

bool is_debug_information(const SpirvModule& module, const Instruction& instruction) {
    const Instruction* const set =
        instruction.opcode() == spv::OpExtInst ? module.definition(instruction.operand(2)) : nullptr;
    return instruction.opcode() == spv::OpSourceContinued ||
           (set != nullptr && set->text(1).starts_with("NonSemantic."));
}

/// A module less some instructions, and less the declarations that refer to those.
class Part {
public:
    explicit Part(const SpirvModule& module) : module_(module), is_dropped_(module.instructions.size()) {
        for (const Instruction& instruction : module.instructions) {
            if (!instruction.is_known() || is_debug_information(module, instruction)) drop(instruction);
        }
    }

    /// Leaves of each entry point's function its first and last instructions, and nothing of other functions.
    void drop_bodies() {
        std::set<std::uint32_t> entries;
        for (const Instruction* entry : module_.entry_points) entries.insert(entry->operand(1));
        std::set<std::uint32_t> labelled;
        for (const Instruction& instruction : module_.instructions) {
            const spv::Op opcode = instruction.opcode();
            const bool is_frame = opcode == spv::OpFunction || opcode == spv::OpFunctionEnd ||
                                  (opcode == spv::OpLabel && labelled.insert(instruction.function).second);
            if (instruction.function != 0 && !(is_frame && entries.contains(instruction.function))) drop(instruction);
        }
        has_bodies_ = false;
    }

    /// By its number in what `build` last gave, counted from one. False if there is no such instruction.
    bool drop_built(std::size_t number) {
        if (number == 0 || number > built_.size() || built_[number - 1] == nullptr) return false;
        drop(*built_[number - 1]);
        return true;
    }

    Spirv build() {
        // Types and variables come after what they refer to, but names and decorations before.
        for (const bool has_result : {true, false}) {
            for (const Instruction& instruction : module_.instructions) {
                if ((instruction.result != 0) == has_result && is_orphan(instruction)) drop(instruction);
            }
        }
        Spirv words(module_.words.begin(), module_.words.begin() + spirv_header_words);
        if ((words[1] & ~0xFF00U) == 0x10000) words[1] = std::min(words[1], newest_version);
        built_.clear();
        for (const Instruction& instruction : module_.instructions) {
            if (!is_dropped_[index_of(instruction)]) emit(instruction, words);
        }
        return words;
    }

    [[nodiscard]] bool lacks(std::uint32_t id) const {
        const Instruction* const definition = module_.definition(id);
        return definition == nullptr || is_dropped_[index_of(*definition)];
    }

private:
    [[nodiscard]] std::size_t index_of(const Instruction& instruction) const {
        return static_cast<std::size_t>(&instruction - module_.instructions.data());
    }

    void drop(const Instruction& instruction) {
        is_dropped_[index_of(instruction)] = true;
        // Without its decoration, a built-in variable would pass for an input of the user's.
        const bool is_built_in =
            (instruction.opcode() == spv::OpDecorate && instruction.operand(1) == spv::DecorationBuiltIn) ||
            (instruction.opcode() == spv::OpMemberDecorate && instruction.operand(2) == spv::DecorationBuiltIn);
        const Instruction* const target = is_built_in ? module_.definition(instruction.operand(0)) : nullptr;
        if (target != nullptr) is_dropped_[index_of(*target)] = true;
    }

    [[nodiscard]] bool is_orphan(const Instruction& instruction) const {
        return instruction.function == 0 && instruction.opcode() != spv::OpEntryPoint &&
               std::ranges::any_of(instruction.ids, [&](std::uint32_t id) { return lacks(id); });
    }

    void emit(const Instruction& instruction, Spirv& words) {
        if (instruction.opcode() == spv::OpFunctionEnd && !has_bodies_) {
            words.push_back(1 << spv::WordCountShift | spv::OpReturn);
            built_.push_back(nullptr);
        }
        built_.push_back(&instruction);
        const std::size_t start = words.size();
        words.insert(words.end(), instruction.words.begin(), instruction.words.end());
        if (instruction.opcode() != spv::OpEntryPoint) return;

        // Its ids are its function, and then the variables that its words end with.
        const auto variables = words.end() - static_cast<std::ptrdiff_t>(instruction.ids.size() - 1);
        words.erase(std::remove_if(variables, words.end(), [&](std::uint32_t id) { return lacks(id); }), words.end());
        words[start] = static_cast<std::uint32_t>(words.size() - start) << spv::WordCountShift | spv::OpEntryPoint;
    }

    const SpirvModule& module_;
    std::vector<bool> is_dropped_;
    std::vector<const Instruction*> built_;
    bool has_bodies_ = true;
};

Spirv validate_declarations(Part& part, const Location& where) {
    part.drop_bodies();
    for (int attempt = 1;; ++attempt) {
        Spirv words = part.build();
        const std::optional<SpirvFault> fault = find_fault(words, std::nullopt);
        if (!fault) return words;
        if (!fault->is_undeclared || attempt == max_attempts || !part.drop_built(fault->instruction))
            fail(where, "the SPIR-V is not valid: {}", fault->message);
    }
}

void warn_of_lost_variables(const SpirvModule& module, const Part& part, const Location& where, Warnings& warnings) {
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
    const Novelties novelties = find_novelties(module, where);
    const auto note = [&](std::string_view validated) {
        warnings.note(where, "the validator does not know {}; {}", novelties.listed(), validated);
    };
    Part part(module);
    Spirv words = part.build();
    if (novelties.names.empty()) {
        validate(words, newest_vulkan_minor, where);
        return words;
    }

    if (const std::optional<SpirvFault> for_vulkan = find_fault(words, newest_vulkan_minor); !for_vulkan) {
        note("the rest is valid");
    } else if (novelties.changes_rules) {
        words = validate_declarations(part, where);
        note("only the module's declarations were validated");
    } else if (const std::optional<SpirvFault> fault = find_fault(words, std::nullopt)) {
        fail(where, "the SPIR-V is not valid: {}", fault->message);
    } else {
        // Vulkan's own rules have been relaxed before.
        warnings.add(where, "the module is newer than the validator, which objects: {}", for_vulkan->message);
    }
    warn_of_lost_variables(module, part, where, warnings);
    return words;
}

}  // namespace kiln::cooker
