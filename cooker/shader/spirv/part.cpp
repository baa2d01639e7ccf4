// Takes instructions out of a module, and then everything that refers to what is gone, until nothing dangles.
#include "cooker/shader/spirv/part.hpp"

#include <algorithm>

namespace kiln::cooker {
namespace {

/// Names, decorations and structures with pointers refer to what comes after them, which costs a pass each time.
constexpr int max_passes = 64;

bool is_debug_information(const SpirvModule& module, const Instruction& instruction) {
    const Instruction* const set =
        instruction.opcode() == spv::OpExtInst ? module.definition(instruction.operand(2)) : nullptr;
    return instruction.opcode() == spv::OpSourceContinued ||
           (set != nullptr && set->text(1).starts_with("NonSemantic."));
}

}  // namespace

ModulePart::ModulePart(const SpirvModule& module) : module_(module), is_dropped_(module.instructions.size()) {
    for (const Instruction& instruction : module.instructions) {
        if (!instruction.is_known() || is_debug_information(module, instruction)) drop(instruction);
    }
}

void ModulePart::drop_bodies() {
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

bool ModulePart::drop_built(std::size_t number) {
    if (number == 0 || number > built_.size() || built_[number - 1] == nullptr) return false;
    drop(*built_[number - 1]);
    return true;
}

Spirv ModulePart::build() {
    for (int pass = 0; pass < max_passes; ++pass) {
        if (!drop_dangling()) break;
    }
    Spirv words(module_.words.begin(), module_.words.begin() + spirv_header_words);
    if ((words[1] & ~0xFF00U) == 0x10000) words[1] = std::min(words[1], newest_spirv_version);
    built_.clear();
    for (const Instruction& instruction : module_.instructions) {
        if (!is_dropped_[index_of(instruction)]) emit(instruction, words);
    }
    return words;
}

Spirv ModulePart::build_for_reflection() {
    drop_bodies();
    for (const Instruction& instruction : module_.instructions) {
        const spv::Op opcode = instruction.opcode();
        if (instruction.result != 0 && opcode > last_core_opcode && opcode != spv::OpTypeAccelerationStructureKHR)
            drop(instruction);
    }
    return build();
}

bool ModulePart::lacks(std::uint32_t id) const {
    const Instruction* const definition = module_.definition(id);
    return definition == nullptr || is_dropped_[index_of(*definition)];
}

std::size_t ModulePart::index_of(const Instruction& instruction) const {
    return static_cast<std::size_t>(&instruction - module_.instructions.data());
}

void ModulePart::drop(const Instruction& instruction) {
    is_dropped_[index_of(instruction)] = true;
    // Without its decoration, a built-in variable would pass for an input of the user's.
    const bool is_built_in =
        (instruction.opcode() == spv::OpDecorate && instruction.operand(1) == spv::DecorationBuiltIn) ||
        (instruction.opcode() == spv::OpMemberDecorate && instruction.operand(2) == spv::DecorationBuiltIn);
    const Instruction* const target = is_built_in ? module_.definition(instruction.operand(0)) : nullptr;
    if (target != nullptr) is_dropped_[index_of(*target)] = true;
}

/// False if there were none.
bool ModulePart::drop_dangling() {
    bool has_dropped = false;
    for (const Instruction& instruction : module_.instructions) {
        if (instruction.function != 0 || instruction.opcode() == spv::OpEntryPoint) continue;
        if (is_dropped_[index_of(instruction)]) continue;
        if (std::ranges::none_of(instruction.ids, [&](std::uint32_t id) { return lacks(id); })) continue;
        drop(instruction);
        has_dropped = true;
    }
    return has_dropped;
}

void ModulePart::emit(const Instruction& instruction, Spirv& words) {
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

}  // namespace kiln::cooker
