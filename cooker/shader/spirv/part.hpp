#pragma once

#include "cooker/shader/spirv/module.hpp"

namespace kiln::cooker {

inline constexpr std::uint32_t last_core_opcode = spv::OpPtrDiff;

/// A module less some instructions, and less the declarations that refer to those. Ids stay as they are.
class ModulePart {
public:
    /// Starts without debug information, and without what SPIRV-Tools cannot parse.
    explicit ModulePart(const SpirvModule& module);

    /// Leaves of each entry point's function its first and last instructions, and nothing of other functions.
    void drop_bodies();

    /// By its number in what `build` last gave, counted from one. False if there is no such instruction.
    bool drop_built(std::size_t number);

    Spirv build();

    /// Builds it without bodies, and without those types of extensions that SPIRV-Cross may not parse.
    Spirv build_for_reflection();

    [[nodiscard]] bool lacks(std::uint32_t id) const;

private:
    [[nodiscard]] std::size_t index_of(const Instruction& instruction) const;
    void drop(const Instruction& instruction);
    bool drop_dangling();
    void emit(const Instruction& instruction, Spirv& words);

    const SpirvModule& module_;
    std::vector<bool> is_dropped_;
    std::vector<const Instruction*> built_;
    bool has_bodies_ = true;
};

}  // namespace kiln::cooker
