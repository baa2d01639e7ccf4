// The members of blocks, and of the structures that their pointers lead to.
#pragma once

#include "cooker/shader/reflect/declarations.hpp"

namespace kiln::cooker {

class BlockReflector {
public:
    BlockReflector(Declarations& declarations, Records& records, Warnings& warnings)
        : declarations_(declarations), records_(records), warnings_(warnings) {}

    /// Adds the members of the structure with that id.
    Range add_block(std::uint32_t structure) { return add_members(structure, 0); }

    /// Takes a type of pointer as if a block had it.
    void follow(const Instruction& pointer);

    /// Adds a `PointeeRecord` for each structure that the blocks so far lead to, however many pointers away.
    void add_pointees();

    /// The first byte that a block's members take, and the one after the last.
    [[nodiscard]] std::pair<std::uint32_t, std::uint32_t> extent_of(Range members) const;

    /// Whether the size of an array in the blocks so far is not a plain constant.
    [[nodiscard]] bool has_specialized_array() const { return has_specialized_array_; }

private:
    struct Pointee {
        std::uint32_t structure;
        std::uint32_t stride;
    };

    Range add_members(std::uint32_t structure, std::uint32_t depth);
    void add_member(std::uint32_t structure, std::uint32_t index, std::uint32_t depth);
    Shape lay_out(std::uint32_t structure, std::uint32_t index, MemberRecord& member) const;
    void cut_at_next_member(std::uint32_t structure, std::uint32_t index, MemberRecord& array);
    void keep(const Shape& shape, std::uint32_t stride);

    Declarations& declarations_;
    Records& records_;
    Warnings& warnings_;
    std::vector<Pointee> pointees_;
    std::set<std::uint32_t> seen_;
    bool has_specialized_array_ = false;
};

}  // namespace kiln::cooker
