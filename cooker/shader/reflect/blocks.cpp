#include "cooker/shader/reflect/blocks.hpp"

#include "cooker/files/text_decoder.hpp"

namespace kiln::cooker {
namespace {

/// One of the specification's universal limits.
constexpr std::uint32_t max_depth = 255;

std::uint32_t size_of(ScalarType scalar) {
    // In the order of `ScalarType`.
    constexpr std::array<std::uint32_t, 14> sizes = {4, 2, 8, 1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 0};
    return sizes[static_cast<std::size_t>(scalar)];
}

std::uint32_t member_count(const Instruction& structure) {
    return count_of(structure.words) - 2;
}

/// Slang puts each array and matrix of a block into a structure of its own, which its source does not have.
bool is_wrapper(const Declarations& declarations, const Shape& shape, std::string_view prefix) {
    return shape.element->opcode() == spv::OpTypeStruct && member_count(*shape.element) == 1 &&
           declarations.get_name(shape.element->result).starts_with(prefix);
}

}  // namespace

/// Sets a member's type and strides.
Shape BlockReflector::lay_out(std::uint32_t structure, std::uint32_t index, MemberRecord& member) const {
    Shape shape = declarations_.shape_of(declarations_.definition(structure).operand(index + 1));
    while (is_wrapper(declarations_, shape, "_Array_") && shape.sizes.size() < max_depth) {
        structure = shape.element->result;
        index = 0;
        Shape inner = declarations_.shape_of(shape.element->operand(1));
        if (inner.sizes.empty()) break;
        inner.sizes.insert(inner.sizes.begin(), shape.sizes.begin(), shape.sizes.end());
        shape = inner;
    }
    if (shape.value.columns > 1) {
        shape.value.row_major = declarations_.has_member_decoration(structure, index, spv::DecorationRowMajor) ? 1 : 0;
        member.matrix_stride = declarations_.type_struct_member_matrix_stride(declarations_.get_type(structure), index);
    } else if (is_wrapper(declarations_, shape, "_MatrixStorage_")) {
        const Shape vectors = declarations_.shape_of(shape.element->operand(1));
        if (vectors.sizes.size() == 1 && vectors.element->opcode() == spv::OpTypeVector) {
            shape.value = {vectors.value.scalar, vectors.value.rows, static_cast<std::uint8_t>(vectors.count())};
            member.matrix_stride = vectors.array_stride;
        }
    }
    member.type = shape.value;
    member.type.array_size = shape.sizes.empty() ? 0 : shape.count();
    member.array_stride = shape.array_stride;
    return shape;
}

/// glslang leaves room for one element where a specialised size is an expression, and the validator lets that pass.
void BlockReflector::cut_at_next_member(std::uint32_t structure, std::uint32_t index, MemberRecord& array) {
    const std::uint32_t next = declarations_.get_member_decoration(structure, index + 1, spv::DecorationOffset);
    if (next <= array.offset || array.array_stride == 0) return;
    const std::uint32_t fitting = (next - array.offset - 1) / array.array_stride + 1;
    if (fitting >= array.type.array_size) return;
    warnings_.note(declarations_.where,
                   "'{}' has {} elements, but '{}' starts after {}; make the array the last member",
                   records_.text(array.name), array.type.array_size,
                   to_valid_utf8(declarations_.get_member_name(structure, index + 1)), fitting);
    array.type.array_size = fitting;
}

void BlockReflector::add_member(std::uint32_t structure, std::uint32_t index, std::uint32_t depth) {
    declarations_.count_member();
    MemberRecord member{.name = records_.add_text(to_valid_utf8(declarations_.get_member_name(structure, index))),
                        .depth = depth,
                        .offset = declarations_.get_member_decoration(structure, index, spv::DecorationOffset)};
    const Shape shape = lay_out(structure, index, member);
    if (shape.outer_size != 0 && declarations_.definition(shape.outer_size).opcode() != spv::OpConstant) {
        has_specialized_array_ = true;
        cut_at_next_member(structure, index, member);
    }
    const ValueType type = member.type;
    const std::uint32_t row = add_row(records_.tables.members, member);

    std::uint32_t size = size_of(type.scalar) * type.rows;
    if (type.columns > 1) size = member.matrix_stride * (type.row_major != 0 ? type.rows : type.columns);
    if (type.scalar == ScalarType::address) follow(*shape.element);
    if (type.scalar == ScalarType::structure) size = extent_of(add_members(shape.element->result, depth + 1)).second;
    records_.tables.members[row].size = shape.sizes.empty() ? size : member.array_stride * type.array_size;
}

Range BlockReflector::add_members(std::uint32_t structure, std::uint32_t depth) {
    const Instruction& definition = declarations_.definition(structure);
    if (definition.opcode() != spv::OpTypeStruct || depth > max_depth)
        fail(declarations_.where, "a block holds a type that cannot be in memory, or is nested too deeply");
    const std::uint32_t first = count_of(records_.tables.members);
    for (std::uint32_t index = 0; index < member_count(definition); ++index) add_member(structure, index, depth);
    return {first, count_of(records_.tables.members) - first};
}

std::pair<std::uint32_t, std::uint32_t> BlockReflector::extent_of(Range members) const {
    if (members.count == 0) return {};
    const std::span<const MemberRecord> all = rows(records_.tables.members, members);
    std::pair<std::uint32_t, std::uint32_t> extent = {no_index, 0};
    for (const MemberRecord& member : all) {
        if (member.depth == all[0].depth)
            extent = {std::min(extent.first, member.offset), std::max(extent.second, member.offset + member.size)};
    }
    return extent;
}

void BlockReflector::keep(const Shape& shape, std::uint32_t stride) {
    if (shape.element->opcode() == spv::OpTypeStruct && seen_.insert(shape.element->result).second)
        pointees_.push_back({shape.element->result, shape.sizes.empty() ? stride : shape.array_stride});
}

void BlockReflector::follow(const Instruction& pointer) {
    const Instruction* last = &pointer;
    Shape target = declarations_.shape_of(pointer.operand(2));
    while (target.value.scalar == ScalarType::address && seen_.insert(target.element->result).second) {
        last = target.element;
        target = declarations_.shape_of(last->operand(2));
    }
    keep(target, declarations_.get_decoration(last->result, spv::DecorationArrayStride));
}

void BlockReflector::add_pointees() {
    // The list grows as it is walked.
    for (std::size_t done = 0; done < pointees_.size();) {
        const auto [structure, stride] = pointees_[done++];
        const Range members = add_block(structure);
        records_.tables.pointees.push_back({records_.add_text(to_valid_utf8(declarations_.get_name(structure))), 0,
                                            members, std::max(stride, extent_of(members).second)});
        if (members.count == 0) continue;
        // In GLSL, what a reference is for is often the element of an unsized array.
        const Shape last = declarations_.shape_of(declarations_.definition(structure).words.back());
        if (last.count() == 0) keep(last, 0);
    }
}

}  // namespace kiln::cooker
