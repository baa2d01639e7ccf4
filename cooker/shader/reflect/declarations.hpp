// What the entry points of a valid module share: its types, names, decorations and constants.
#pragma once

#include <spirv_cross.hpp>

#include "cooker/shader/reflect/reflect.hpp"

namespace kiln::cooker {

/// A type, taken apart.
struct Shape {
    std::vector<std::uint32_t> sizes;  ///< Of its arrays, outermost first. Zero: sized at run time.
    std::uint32_t array_stride = 0;    ///< Of the innermost.
    std::uint32_t outer_size = 0;      ///< The id of the constant that sizes the outermost.
    const Instruction* element = nullptr;
    ValueType value;  ///< Of the element.

    /// The product of the sizes, less the `skipped` outermost. One if that leaves none.
    [[nodiscard]] std::uint32_t count(std::size_t skipped = 0) const;
};

/// An array's size is its default, plus `step` for each unit by which a specialisation constant passes its own.
/// A constant with no step: the size follows constants in some other way.
struct SizeRule {
    std::uint32_t constant = no_index;
    std::int32_t step = 0;
};

class Declarations : public spirv_cross::Compiler {
public:
    Declarations(const SpirvModule& whole, const Spirv& valid, const Location& at)
        : Compiler(valid), module(whole), where(at) {}

    const SpirvModule& module;
    const Location& where;

    /// Sets the entry point that the rest is about. It may share its function with another.
    void choose(const Instruction& entry);

    /// Whether a type is a pointer to device memory that can be reflected.
    [[nodiscard]] bool is_address(std::uint32_t type) const;

    [[nodiscard]] const Instruction& definition(std::uint32_t id) const;
    [[nodiscard]] Shape shape_of(std::uint32_t type) const;
    [[nodiscard]] Shape shape_of_variable(std::uint32_t variable) const;

    /// Zero where the expression cannot be worked out.
    [[nodiscard]] std::uint32_t default_value(std::uint32_t constant) const;

    SizeRule rule_of_size(std::uint32_t size);

    /// Counts towards `max_reflected_members`, and throws past it.
    void count_member();

private:
    std::optional<std::int32_t> step_of(std::uint32_t size, std::uint32_t constant);

    std::size_t members_ = 0;
};

}  // namespace kiln::cooker
