#include "cooker/shader/reflect/default_attributes.hpp"

#include "cooker/base/strings.hpp"

namespace kiln::cooker {
namespace {

/// The names of the members of `KilnVertex`, by its type and their number. Empty if the shader decodes no vertex.
using VertexMembers = std::map<std::pair<std::uint32_t, std::uint32_t>, std::string_view>;

VertexMembers find_vertex_members(const SpirvModule& module) {
    std::set<std::uint32_t> types;
    VertexMembers members;
    bool decodes = false;
    for (const Instruction& instruction : module.instructions) {
        if (instruction.opcode() == spv::OpName) {
            const std::string_view name = instruction.text(1);
            if (name == "KilnVertex") types.insert(instruction.operand(0));
            decodes |= name.starts_with("kiln_vertex(") || name.starts_with("kiln_unpack_");
        } else if (instruction.opcode() == spv::OpMemberName && types.contains(instruction.operand(0))) {
            members[{instruction.operand(0), instruction.operand(1)}] = instruction.text(2);
        }
    }
    return decodes ? members : VertexMembers();
}

/// The member that an access chain or an extraction leads to. Empty for any other instruction.
std::string_view member_reached_by(const Instruction& instruction, const SpirvModule& module,
                                   const VertexMembers& members) {
    const bool is_chain = instruction.opcode() == spv::OpAccessChain;
    if (!is_chain && instruction.opcode() != spv::OpCompositeExtract) return {};
    const Instruction* const base = module.definition(instruction.operand(2));
    if (base == nullptr) return {};
    std::pair key(base->operand(0), instruction.operand(3));
    if (is_chain) {
        const Instruction* const pointer = module.definition(key.first);
        const Instruction* const index = module.definition(key.second);
        if (pointer == nullptr || index == nullptr) return {};
        key = {pointer->operand(2), index->operand(2)};
    }
    const auto found = members.find(key);
    return found == members.end() ? std::string_view() : found->second;
}

}  // namespace

void note_default_attributes(const SpirvModule& module, const Location& where, Warnings& warnings) {
    const VertexMembers members = find_vertex_members(module);
    if (members.empty()) return;
    std::set<std::string_view> reached;
    std::set<std::string_view> stored;
    for (const Instruction& instruction : module.instructions) {
        const Instruction* const target =
            instruction.opcode() == spv::OpStore ? module.definition(instruction.operand(0)) : nullptr;
        if (target != nullptr) stored.insert(member_reached_by(*target, module, members));
        if (const std::string_view member = member_reached_by(instruction, module, members); !member.empty())
            reached.insert(member);
    }
    std::vector<std::string_view> constant;
    std::ranges::set_difference(reached, stored, std::back_inserter(constant));
    if (!constant.empty())
        warnings.note(where,
                      "the shader reads a KilnVertex's {}, which the included layout lacks, and so gets constants; "
                      "include a layout whose "
                      "field list has what it reads",
                      join(constant));
}

}  // namespace kiln::cooker
