#include "cooker/shader/reflect/declarations.hpp"

#include <bit>
#include <numeric>

namespace kiln::cooker {
namespace {

constexpr std::size_t max_array_dimensions = 32;

/// Of the operations in the expression for an array's size.
constexpr std::size_t max_size_terms = 256;

ScalarType scalar_of(const Instruction& type) {
    using enum ScalarType;
    const std::uint32_t width = type.operand(1);
    switch (type.opcode()) {
        case spv::OpTypeBool: return boolean;
        case spv::OpTypePointer: return address;
        case spv::OpTypeFloat: return width == 16 ? f16 : width == 64 ? f64 : f32;
        case spv::OpTypeInt:
            if (type.operand(2) != 0) return width == 8 ? i8 : width == 16 ? i16 : width == 64 ? i64 : i32;
            return width == 8 ? u8 : width == 16 ? u16 : width == 64 ? u64 : u32;
        default: return structure;
    }
}

/// The constants that an expression is made of. Empty if it has too many terms.
std::optional<std::set<std::uint32_t>> terms_of(const Declarations& declarations, std::uint32_t expression) {
    std::set<std::uint32_t> constants;
    std::vector<std::uint32_t> open = {expression};
    for (std::size_t count = 0; !open.empty(); ++count) {
        if (count == max_size_terms) return std::nullopt;
        const Instruction& term = declarations.definition(open.back());
        open.pop_back();
        if (term.opcode() == spv::OpSpecConstantOp || term.opcode() == spv::OpSpecConstantComposite) {
            open.insert(open.end(), term.ids.begin() + 1, term.ids.end());
        } else if (declarations.has_decoration(term.result, spv::DecorationSpecId)) {
            constants.insert(term.result);
        }
    }
    return constants;
}

}  // namespace

std::uint32_t Shape::count(std::size_t skipped) const {
    return std::accumulate(sizes.begin() + static_cast<std::ptrdiff_t>(std::min(skipped, sizes.size())), sizes.end(),
                           1U, std::multiplies());
}

void Declarations::choose(const Instruction& entry) {
    ir.default_entry_point = entry.operand(1);
    spirv_cross::SPIREntryPoint& chosen = get_entry_point();
    chosen.model = static_cast<spv::ExecutionModel>(entry.operand(0));
    chosen.interface_variables.clear();
    for (const std::uint32_t variable : std::span(entry.ids).subspan(1)) chosen.interface_variables.push_back(variable);
}

bool Declarations::is_address(std::uint32_t type) const {
    const auto* const known = maybe_get<spirv_cross::SPIRType>(type);
    return known != nullptr && definition(type).opcode() == spv::OpTypePointer &&
           known->storage == spv::StorageClassPhysicalStorageBuffer;
}

const Instruction& Declarations::definition(std::uint32_t id) const {
    const Instruction* const found = module.definition(id);
    if (found == nullptr) fail(where, "the declaration of id {} is too new to reflect", id);
    return *found;
}

Shape Declarations::shape_of(std::uint32_t type) const {
    Shape shape{.element = &definition(type)};
    while (shape.element->opcode() == spv::OpTypeArray || shape.element->opcode() == spv::OpTypeRuntimeArray) {
        const std::uint32_t size = shape.element->operand(2);
        if (shape.sizes.empty()) shape.outer_size = size;
        if (shape.sizes.size() == max_array_dimensions)
            fail(where, "an array has more than {} dimensions", max_array_dimensions);
        shape.sizes.push_back(size != 0 ? default_value(size) : 0);
        shape.array_stride = get_decoration(shape.element->result, spv::DecorationArrayStride);
        shape.element = &definition(shape.element->operand(1));
    }
    const Instruction* part = shape.element;
    if (part->opcode() == spv::OpTypeMatrix) {
        shape.value.columns = static_cast<std::uint8_t>(part->operand(2));
        part = &definition(part->operand(1));
    }
    if (part->opcode() == spv::OpTypeVector) {
        shape.value.rows = static_cast<std::uint8_t>(part->operand(2));
        part = &definition(part->operand(1));
    }
    shape.value.scalar = scalar_of(*part);
    return shape;
}

Shape Declarations::shape_of_variable(std::uint32_t variable) const {
    return shape_of(definition(definition(variable).operand(0)).operand(2));
}

std::uint32_t Declarations::default_value(std::uint32_t constant) const {
    if (!terms_of(*this, constant)) return 0;
    try {
        return evaluate_constant_u32(constant);
    } catch (const spirv_cross::CompilerError&) {
        return 0;
    }
}

/// Tries some values of the constant, and sees whether the sizes lie on a line.
std::optional<std::int32_t> Declarations::step_of(std::uint32_t size, std::uint32_t constant) {
    std::uint32_t& value = get_constant(constant).m.c[0].r[0].u32;
    const std::uint32_t usual_value = value;
    const std::uint32_t usual_size = default_value(size);
    const auto growth = [&](std::uint32_t change) {
        value = usual_value + change;
        const std::uint32_t grown = default_value(size) - usual_size;
        value = usual_value;
        return grown;
    };
    if (definition(constant).opcode() != spv::OpSpecConstant)
        return static_cast<std::int32_t>(usual_value == 0 ? growth(1) : -growth(-1U));
    const std::uint32_t step = growth(1);
    for (const std::uint32_t change : {2U, 7U, 4096U, usual_value > 1 ? 1 - usual_value : 0}) {
        if (growth(change) != step * change) return std::nullopt;
    }
    return static_cast<std::int32_t>(step);
}

SizeRule Declarations::rule_of_size(std::uint32_t size) {
    const std::optional<std::set<std::uint32_t>> constants = terms_of(*this, size);
    const bool is_known = constants && default_value(size) != 0;
    if (!constants || constants->empty()) return {is_known ? no_index : 0};
    const std::uint32_t first = *constants->begin();
    return {get_decoration(first, spv::DecorationSpecId),
            is_known && constants->size() == 1 ? step_of(size, first).value_or(0) : 0};
}

void Declarations::count_member() {
    if (++members_ > max_reflected_members)
        fail(where, "the module's blocks have more than {} members", max_reflected_members);
}

}  // namespace kiln::cooker
