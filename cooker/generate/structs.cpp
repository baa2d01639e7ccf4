// Padding is spelt out and every offset is asserted, so a struct that compiles has the right bytes.
#include "cooker/generate/structs.hpp"

#include <vulkan/vulkan_core.h>

namespace kiln::cooker {
namespace {

/// Keywords, and the types that members have.
constexpr Names<13> reserved_in_c = {"restrict", "complex",  "imaginary", "noreturn", "typeof_unqual",
                                     "int8_t",   "int16_t",  "int32_t",   "int64_t",  "uint8_t",
                                     "uint16_t", "uint32_t", "uint64_t"};

struct Type {
    std::string element;  ///< A built-in type, a struct, or an integer type of the standard library.
    std::uint32_t size;
    std::uint32_t alignment;
    bool is_from_library = false;
    std::vector<std::uint32_t> extents{};  ///< The innermost first.
};

Type integer_type(std::uint32_t size, bool has_sign) {
    return {fmt::format("{}int{}_t", has_sign ? "" : "u", size * 8), size, size, true};
}

Type repeated(Type type, std::uint32_t count) {
    type.extents.push_back(count);
    type.size *= count;
    return type;
}

std::string cpp_member(const Type& type, std::string_view name) {
    std::string text = type.is_from_library ? "::std::" + type.element : type.element;
    for (const std::uint32_t count : type.extents) text = fmt::format("::std::array<{}, {}>", text, count);
    return fmt::format("    {} {}{{}};\n", text, name);
}

std::string c_member(const Type& type, std::string_view name) {
    std::string extents;
    for (const std::uint32_t count : type.extents) extents = fmt::format("[{}]{}", count, extents);
    return fmt::format("    {} {}{};\n", type.element, name, extents);
}

class StructWriter {
public:
    StructWriter(const std::string& name, const Dialect& dialect) : name_(dialect.full_name(name)), dialect_(dialect) {
        scope_.claim(name);
    }

    void add_constant(std::string_view name, std::uint32_t value) {
        const std::string own = scope_.claim(name);
        if (dialect_.is_c()) {
            *dialect_.macros +=
                fmt::format("#define {} {}u\n", Dialect{dialect_.file_scope, name_}.full_name(own), value);
        } else {
            body_ += fmt::format("    static constexpr ::std::uint32_t {} = {};\n", own, value);
        }
    }

    /// Members come in order of offset.
    void add(const Type& type, std::string_view name, std::uint32_t offset) {
        pad_to(offset);
        facts_.push_back(fmt::format("offsetof({}, {}) == {}", name_, declare(type, name), offset));
        end_ = offset + type.size;
        alignment_ = std::max(alignment_, type.alignment);
        is_misaligned_ |= offset % type.alignment != 0;
    }

    /// Appends the definition to `text`.
    Type finish(std::uint32_t size, std::string& text) {
        size = std::max({size, end_, 1U});
        pad_to(size);
        facts_.insert(facts_.begin(), fmt::format("sizeof({}) == {}", name_, size));
        // The scalar block layout lets a member follow a struct more closely than C or C++ would, and push constants
        // may start at any fourth byte.
        const bool is_tight = is_misaligned_ || size % alignment_ != 0;
        const std::string definition = dialect_.is_c()
                                           ? fmt::format("typedef struct {0} {{\n{1}}} {0};\n", name_, body_)
                                           : fmt::format("struct {} {{\n{}}};\n", name_, body_);
        text += fmt::format("\n{}{}{}{}", is_tight ? "#pragma pack(push, 1)\n" : "", definition,
                            is_tight ? "#pragma pack(pop)\n" : "", assertions());
        // With `struct` before it, a member of the same name cannot hide the type.
        return {"struct " + name_, size, is_tight ? 1 : alignment_};
    }

private:
    std::string declare(const Type& type, std::string_view name) {
        std::string member = scope_.claim(name);
        if (dialect_.is_c() && contains(reserved_in_c, member)) member += '_';
        body_ += dialect_.is_c() ? c_member(type, member) : cpp_member(type, member);
        return member;
    }

    void pad_to(std::uint32_t offset) {
        if (offset > end_)
            declare(repeated({dialect_.is_c() ? "uint8_t" : "byte", 1, 1, true}, offset - end_), "padding");
    }

    /// C99 can assert only by way of an array whose size would be negative.
    [[nodiscard]] std::string assertions() const {
        std::string text;
        for (const std::string& fact : facts_)
            text += dialect_.is_c() ? fmt::format("    {} &&\n", fact) : fmt::format("static_assert({});\n", fact);
        if (!dialect_.is_c()) return text;
        return fmt::format("typedef char {}[\n{}    1 ? 1 : -1];\n", dialect_.file_scope->claim(name_, "is_right"),
                           text);
    }

    std::string name_;
    const Dialect& dialect_;
    Scope scope_;
    std::string body_;
    std::vector<std::string> facts_;
    std::uint32_t end_ = 0;
    std::uint32_t alignment_ = 1;
    bool is_misaligned_ = false;
};

Type scalar_type(ScalarType scalar) {
    using enum ScalarType;
    switch (scalar) {
        case f32: return {"float", 4, 4};
        case f64: return {"double", 8, 8};
        case i8:
        case u8: return integer_type(1, scalar == i8);
        case f16:
        case i16:
        case u16: return integer_type(2, scalar == i16);
        case i64:
        case u64:
        case address: return integer_type(8, scalar == i64);
        default: return integer_type(4, scalar == i32);
    }
}

/// DXC puts `type.` and the kind of block before a block's name, and Slang the rules of its layout after it.
std::string_view name_in_source(std::string_view name) {
    if (name.starts_with("type.")) return name.substr(name.rfind('.') + 1);
    for (const std::string_view suffix : {"_std140", "_std430", "_natural"}) {
        if (name.ends_with(suffix)) return name.substr(0, name.size() - suffix.size());
    }
    return name;
}

class BlockWriter {
public:
    BlockWriter(const Bundle& bundle, const Dialect& dialect) : bundle_(bundle), dialect_(dialect) {}

    std::string text;

    /// The struct starts at byte `start` of the block. What follows it starts `room` bytes after that.
    Type write(std::string_view name, std::span<const MemberRecord> members, std::uint32_t start, std::uint32_t size,
               bool is_push = false, std::uint32_t room = no_index) {
        StructWriter writer(scope_.claim(name), dialect_);
        if (is_push) writer.add_constant("push_offset", start);
        std::map<std::uint32_t, std::span<const MemberRecord>> by_offset;
        for (std::size_t at = 0, end = 0; at < members.size(); at = end) {
            for (end = at + 1; end < members.size() && members[end].depth > members[at].depth;) ++end;
            if (members[at].size != 0) by_offset[members[at].offset - start] = members.subspan(at, end - at);
        }

        for (const auto& [offset, subtree] : by_offset) {
            const auto next = by_offset.upper_bound(offset);
            add_member(writer, name, subtree, offset, (next == by_offset.end() ? room : next->first) - offset);
        }
        for (const MemberRecord& member : members) {
            if (member.depth != members[0].depth || member.size != 0) continue;
            writer.add_constant(fmt::format("{}_offset", bundle_.text(member.name)), member.offset);
            writer.add_constant(fmt::format("{}_stride", bundle_.text(member.name)), member.array_stride);
        }
        return writer.finish(size, text);
    }

    /// Writes a whole block, and remembers it for `add_aliases`.
    void write_block(Text name, Range members, std::uint32_t start, std::uint32_t size, bool is_push = false) {
        blocks_.emplace_back(
            bundle_.text(name),
            write(bundle_.text(name), rows(bundle_.tables.members, members), start, size, is_push).element);
    }

    void add_aliases() {
        for (const auto& [name, type] : blocks_) {
            if (name_in_source(name) == name) continue;
            const std::string alias = dialect_.full_name(scope_.claim(name_in_source(name)));
            text += dialect_.is_c() ? fmt::format("typedef {} {};\n", type, alias)
                                    : fmt::format("using {} = {};\n", alias, type);
        }
    }

private:
    /// `subtree` is a member, followed by the members of its own. The scalar block layout lets the next member lie in
    /// the padding of an array's last structure. No array can do that, so the last then stands apart.
    void add_member(StructWriter& writer, std::string_view owner, std::span<const MemberRecord> subtree,
                    std::uint32_t offset, std::uint32_t room) {
        MemberRecord member = subtree[0];
        const std::string_view name = bundle_.text(member.name);
        const auto add = [&](std::string_view suffix, std::uint32_t skipped) {
            const std::string own = fmt::format("{}{}", name, suffix);
            writer.add(type_of(fmt::format("{}_{}", owner, own), member, subtree.subspan(1), room - skipped), own,
                       offset + skipped);
        };
        if (member.type.array_size == 0 || member.size <= room) return add("", 0);

        const std::uint32_t others = --member.type.array_size;
        if (others != 0) add("_first", 0);
        member.type.array_size = 0;
        add("_last", others * member.array_stride);
    }

    Type type_of(const std::string& name, const MemberRecord& member, std::span<const MemberRecord> inner,
                 std::uint32_t room) {
        const ValueType shape = member.type;
        Type type = scalar_type(shape.scalar);
        if (shape.scalar == ScalarType::structure) {
            type = write(name, inner, 0, shape.array_size != 0 ? member.array_stride : 0, false, room);
        } else if (shape.columns > 1) {
            // Direct3D's layout lets the next member lie in the padding of the last vector.
            const std::uint32_t size = (shape.row_major != 0 ? shape.rows : shape.columns) * member.matrix_stride;
            type = repeated(type, std::min(size, room) / type.size);
        } else if (shape.rows > 1) {
            type = repeated(type, shape.rows);
        }
        if (shape.array_size == 0) return type;
        if (type.size < member.array_stride) {
            StructWriter element(scope_.claim(name), dialect_);
            element.add(type, "value", 0);
            type = element.finish(member.array_stride, text);
        }
        return repeated(type, shape.array_size);
    }

    const Bundle& bundle_;
    const Dialect& dialect_;
    Scope scope_;
    std::vector<std::pair<std::string_view, std::string>> blocks_;
};

}  // namespace

std::string layout_struct(const Bundle& bundle, const LayoutRecord& layout, const std::string& name,
                          const Dialect& dialect) {
    StructWriter writer(name, dialect);
    for (const FieldRecord& field : rows(bundle.tables.fields, layout.fields)) {
        const Type value =
            field.encoding == Encoding::f32
                ? scalar_type(ScalarType::f32)
                : integer_type(field_alignment(field), is_signed(field.encoding) && !is_float(field.encoding));
        writer.add(field.count == 1 || is_packed(field.encoding) ? value : repeated(value, field.count),
                   field_name(field), field.offset);
    }
    std::string text;
    writer.finish(layout.stride, text);
    return text;
}

std::string block_structs(const Bundle& bundle, std::uint32_t index, const Dialect& dialect) {
    const ShaderRecord& shader = bundle.tables.shaders[index];
    const auto pointees = std::ranges::equal_range(bundle.tables.pointees, index, {}, &PointeeRecord::shader);
    BlockWriter writer(bundle, dialect);
    if (shader.push_size != 0)
        writer.write_block(shader.push_name, shader.push_members, shader.push_offset, shader.push_size, true);
    for (const BindingRecord& binding : rows(bundle.tables.bindings, shader.bindings)) {
        if (binding.descriptor_type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER)
            writer.write_block(binding.name, binding.members, 0, binding.size);
    }
    for (const PointeeRecord& pointee : pointees) writer.write_block(pointee.name, pointee.members, 0, pointee.size);
    writer.add_aliases();
    return writer.text;
}

}  // namespace kiln::cooker
