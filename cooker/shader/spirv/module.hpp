// A SPIR-V module as a list of instructions, some of which may be newer than the installed SPIRV-Tools.
#pragma once

#include <set>
#include <span>
#include <spirv.hpp>
#include <unordered_map>

#include "cooker/base/bytes.hpp"
#include "cooker/base/diagnostics.hpp"

namespace kiln::cooker {

using Spirv = std::vector<std::uint32_t>;

inline constexpr std::uint32_t newest_spirv_version = 0x10600;
inline constexpr std::size_t spirv_header_words = 5;
inline constexpr std::size_t max_entry_points = 256;

struct Instruction {
    std::span<const std::uint32_t> words;
    std::uint32_t result = 0;
    std::vector<std::uint32_t> ids;  ///< Those that it refers to.
    std::uint32_t function = 0;      ///< That it is a part of. Zero for a declaration.
    std::string parse_error;         ///< Why SPIRV-Tools cannot parse it. Then `result` and `ids` are unknown.
    bool has_unknown_opcode = false;

    [[nodiscard]] spv::Op opcode() const { return static_cast<spv::Op>(words[0] & spv::OpCodeMask); }
    [[nodiscard]] bool is_known() const { return parse_error.empty(); }

    /// Zero past the last.
    [[nodiscard]] std::uint32_t operand(std::size_t at) const { return at + 1 < words.size() ? words[at + 1] : 0; }

    /// The string that starts at that operand.
    [[nodiscard]] std::string_view text(std::size_t at) const;
};

/// Throws unless the bytes have the size and the first word of SPIR-V.
Spirv spirv_from_bytes(ByteSpan bytes, const Location& where);

class SpirvModule {
public:
    /// Throws if the module is cut short, or does not hang together. `words` must outlive it.
    SpirvModule(const Spirv& words, const Location& where);

    const Spirv& words;
    std::vector<Instruction> instructions;
    std::vector<const Instruction*> entry_points;

    /// Null unless a known instruction has that result.
    [[nodiscard]] const Instruction* definition(std::uint32_t id) const;

    /// The functions and global variables that a function uses, itself or through its calls.
    [[nodiscard]] std::set<std::uint32_t> used_by(std::uint32_t function) const;

    /// The instructions in functions that refer to a global variable.
    [[nodiscard]] std::span<const Instruction* const> uses_of(std::uint32_t variable) const;

private:
    void split(const Location& where);
    void link(const Location& where);
    void note_uses(const Instruction& instruction);

    std::unordered_map<std::uint32_t, std::size_t> definitions_;
    std::unordered_map<std::uint32_t, std::set<std::uint32_t>> uses_;           ///< By function.
    std::unordered_map<std::uint32_t, std::vector<const Instruction*>> users_;  ///< By global variable.
};

}  // namespace kiln::cooker
