// SPIRV-Tools gives up on a module at the first word that it does not know, so it is shown one instruction at a time.
#include "cooker/shader/spirv/module.hpp"

#include <spirv-tools/libspirv.h>

#include <algorithm>
#include <map>

#include "cooker/base/strings.hpp"
#include "formats/limits.hpp"

namespace kiln::cooker {
namespace {

/// One of the specification's universal limits.
constexpr std::uint32_t max_id_bound = 0x3FFFFF;

class Grammar {
public:
    void parse(Instruction& instruction) {
        switch (instruction.opcode()) {
            // How these are read depends on other instructions.
            case spv::OpConstant:
            case spv::OpSpecConstant: return take_ids(instruction, 1, std::array<std::size_t, 1>{0});
            case spv::OpExtInst: return take_ids(instruction, 1, std::array<std::size_t, 2>{0, 2});
            case spv::OpSwitch: return take_ids(instruction, std::nullopt, std::array<std::size_t, 2>{0, 1});
            default: break;
        }
        const std::string error = try_parse(instruction.words, instruction);
        if (error.empty()) return;
        instruction = {
            .words = instruction.words, .parse_error = error, .has_unknown_opcode = !knows(instruction.opcode())};
    }

    /// Whether more operands would make it parse.
    bool is_cut_short(const Instruction& instruction) {
        constexpr int max_missing_operands = 16;
        constexpr std::uint32_t any_operand = 1;
        if (instruction.is_known() || instruction.has_unknown_opcode) return false;
        Spirv longer(instruction.words.begin(), instruction.words.end());
        for (int added = 0; added < max_missing_operands; ++added) {
            longer.push_back(any_operand);
            longer[0] += one_word;
            if (Instruction ignored; try_parse(longer, ignored).empty()) return true;
        }
        return false;
    }

private:
    static constexpr std::uint32_t one_word = 1 << spv::WordCountShift;

    /// Returns the parser's error, or nothing.
    std::string try_parse(std::span<const std::uint32_t> words, Instruction& parsed) {
        alone_ = {spv::MagicNumber, newest_spirv_version, 0, max_id_bound, 0};
        alone_.insert(alone_.end(), words.begin(), words.end());
        spv_diagnostic diagnostic = nullptr;
        std::string error;
        if (spvBinaryParse(context_.get(), &parsed, alone_.data(), alone_.size(), nullptr, keep_ids, &diagnostic) !=
            SPV_SUCCESS)
            error = diagnostic != nullptr ? diagnostic->error : "it cannot be parsed";
        spvDiagnosticDestroy(diagnostic);
        return error;
    }

    /// The library has no call for this. But it stops at an opcode that it does not know, whatever follows.
    bool knows(spv::Op opcode) {
        const auto [known, is_new] = known_opcodes_.try_emplace(opcode);
        if (is_new) {
            Instruction ignored;
            known->second =
                try_parse(Spirv{one_word | opcode}, ignored) != try_parse(Spirv{2 * one_word | opcode, 0}, ignored);
        }
        return known->second;
    }

    static void take_ids(Instruction& instruction, std::optional<std::size_t> result,
                         std::span<const std::size_t> operands) {
        instruction.result = result ? instruction.operand(*result) : 0;
        for (const std::size_t at : operands) instruction.ids.push_back(instruction.operand(at));
    }

    static spv_result_t keep_ids(void* target, const spv_parsed_instruction_t* parsed) {
        Instruction& instruction = *static_cast<Instruction*>(target);
        instruction.result = parsed->result_id;
        for (const spv_parsed_operand_t& operand : std::span(parsed->operands, parsed->num_operands)) {
            if (operand.type == SPV_OPERAND_TYPE_ID || operand.type == SPV_OPERAND_TYPE_TYPE_ID ||
                operand.type == SPV_OPERAND_TYPE_SCOPE_ID || operand.type == SPV_OPERAND_TYPE_MEMORY_SEMANTICS_ID)
                instruction.ids.push_back(parsed->words[operand.offset]);
        }
        return SPV_SUCCESS;
    }

    std::unique_ptr<spv_context_t, decltype(&spvContextDestroy)> context_{spvContextCreate(SPV_ENV_UNIVERSAL_1_6),
                                                                          &spvContextDestroy};
    Spirv alone_;
    std::map<spv::Op, bool> known_opcodes_;
};

template <class... Args>
[[noreturn]] void malformed(const Location& where, fmt::format_string<Args...> format, Args&&... args) {
    fail(where, "the SPIR-V is not valid, or is cut short: {}", fmt::format(format, std::forward<Args>(args)...));
}

/// Every id must be some instruction's result. That of an unknown one is its first or second operand, if it has any.
void require_definitions(const SpirvModule& module, const Location& where) {
    std::set<std::uint32_t> maybe_defined;
    for (const Instruction& instruction : module.instructions) {
        if (!instruction.is_known()) maybe_defined.insert({instruction.operand(0), instruction.operand(1)});
    }
    for (const Instruction& instruction : module.instructions) {
        for (const std::uint32_t id : instruction.ids) {
            if (module.definition(id) == nullptr && (id == 0 || !maybe_defined.contains(id)))
                malformed(where, "id {} is used but never defined", id);
        }
    }
}

}  // namespace

std::string_view Instruction::text(std::size_t at) const {
    const std::string_view rest = as_text(std::as_bytes(words.subspan(std::min(at + 1, words.size()))));
    return rest.substr(0, rest.find('\0'));
}

Spirv spirv_from_bytes(ByteSpan bytes, const Location& where) {
    if (bytes.size() < spirv_header_words * 4 || bytes.size() % 4 != 0 ||
        load<std::uint32_t>(bytes.data()) != spv::MagicNumber)
        fail(where, "this is not little-endian SPIR-V, or it is cut short");
    if (bytes.size() > max_shader_size) fail(where, "the SPIR-V is larger than {} bytes", max_shader_size);
    Spirv spirv(bytes.size() / 4);
    std::memcpy(spirv.data(), bytes.data(), bytes.size());
    return spirv;
}

SpirvModule::SpirvModule(const Spirv& source, const Location& where) : words(source) {
    split(where);
    link(where);
    require_definitions(*this, where);
    if (entry_points.empty() || entry_points.size() > max_entry_points)
        fail(where, "the module has {} entry points; it may have from 1 to {}", entry_points.size(), max_entry_points);
    for (const Instruction& instruction : instructions) {
        if (instruction.function != 0) note_uses(instruction);
    }
}

void SpirvModule::split(const Location& where) {
    Grammar grammar;
    for (std::size_t at = spirv_header_words; at < words.size();) {
        const std::size_t count = words[at] >> spv::WordCountShift;
        if (count == 0 || count > words.size() - at) malformed(where, "the instruction at word {} does not fit", at);
        Instruction& instruction = instructions.emplace_back(Instruction{std::span(words).subspan(at, count)});
        grammar.parse(instruction);
        // A newer version may add operands, but takes none away.
        if (grammar.is_cut_short(instruction)) malformed(where, "the instruction at word {} lacks an operand", at);
        at += count;
    }
}

void SpirvModule::link(const Location& where) {
    const std::uint32_t bound = words[3];
    if (bound > max_id_bound) malformed(where, "it has more than {} ids", max_id_bound);
    std::uint32_t function = 0;
    for (std::size_t at = 0; at < instructions.size(); ++at) {
        Instruction& instruction = instructions[at];
        if (instruction.result >= bound) malformed(where, "id {} is past the module's bound", instruction.result);
        if (instruction.result != 0 && !definitions_.emplace(instruction.result, at).second)
            malformed(where, "id {} is defined twice", instruction.result);
        if (instruction.opcode() == spv::OpEntryPoint) entry_points.push_back(&instruction);
        if (instruction.opcode() == spv::OpFunction) {
            if (function != 0) break;
            function = instruction.operand(1);
        }
        instruction.function = function;
        if (instruction.opcode() == spv::OpFunctionEnd) function = 0;
    }
    if (function != 0) malformed(where, "function {} does not end", function);
}

void SpirvModule::note_uses(const Instruction& instruction) {
    const bool has_all_ids = instruction.is_known() && instruction.opcode() != spv::OpExtInst;
    // Where the grammar does not tell, any word that could be an id counts as one.
    const std::span<const std::uint32_t> ids = has_all_ids
                                                   ? instruction.ids
                                                   : instruction.words.subspan(std::min<std::size_t>(
                                                         instruction.is_known() ? 5 : 1, instruction.words.size()));
    for (const std::uint32_t id : ids) {
        const Instruction* const used = definition(id);
        if (used == nullptr) continue;
        const bool is_global_variable = used->opcode() == spv::OpVariable && used->function == 0;
        if (is_global_variable || used->opcode() == spv::OpFunction) uses_[instruction.function].insert(id);
        if (is_global_variable) users_[id].push_back(&instruction);
    }
}

std::span<const Instruction* const> SpirvModule::uses_of(std::uint32_t variable) const {
    const auto found = users_.find(variable);
    return found == users_.end() ? std::span<const Instruction* const>() : found->second;
}

const Instruction* SpirvModule::definition(std::uint32_t id) const {
    const auto found = definitions_.find(id);
    return found == definitions_.end() ? nullptr : &instructions[found->second];
}

std::set<std::uint32_t> SpirvModule::used_by(std::uint32_t function) const {
    std::set<std::uint32_t> used;
    for (std::vector<std::uint32_t> open = {function}; !open.empty();) {
        const auto uses = uses_.find(open.back());
        open.pop_back();
        if (uses == uses_.end()) continue;
        for (const std::uint32_t id : uses->second) {
            if (used.insert(id).second) open.push_back(id);
        }
    }
    return used;
}

}  // namespace kiln::cooker
