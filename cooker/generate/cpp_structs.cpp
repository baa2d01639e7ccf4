// Padding is spelt out and every offset is asserted, so a struct that compiles has the right bytes.
#include <vulkan/vulkan_core.h>

#include "cooker/generate/cpp_header.hpp"
#include "cooker/generate/identifiers.hpp"

namespace kiln::cooker {
namespace {

std::string array_of(std::string_view type, std::uint32_t count) {
    return fmt::format("::std::array<{}, {}>", type, count);
}

struct CppType {
    std::string name;
    std::uint32_t size;
    std::uint32_t alignment;
};

class StructWriter {
public:
    explicit StructWriter(std::string name) : name_(std::move(name)) { scope_.claim(name_); }

    std::string claim(std::string_view name) { return scope_.claim(name); }
    void add_constant(std::string_view name, std::uint32_t value) {
        body_ += fmt::format("    static constexpr ::std::uint32_t {} = {};\n", claim(name), value);
    }

    /// Members come in order of offset.
    void add(const CppType& type, std::string_view name, std::uint32_t offset) {
        pad_to(offset);
        const std::string member = claim(name);
        body_ += fmt::format("    {} {}{{}};\n", type.name, member);
        checks_ += fmt::format("static_assert(offsetof({}, {}) == {});\n", name_, member, offset);
        end_ = offset + type.size;
        alignment_ = std::max(alignment_, type.alignment);
        is_misaligned_ |= offset % type.alignment != 0;
    }

    /// Appends the definition to `text`.
    CppType finish(std::uint32_t size, std::string& text) {
        size = std::max({size, end_, 1U});
        pad_to(size);
        // The scalar block layout lets a member follow a struct more closely than C++ would, and push constants may
        // start at any fourth byte.
        const bool is_tight = is_misaligned_ || size % alignment_ != 0;
        text += fmt::format("\n{0}struct {1} {{\n{2}}};\n{3}static_assert(sizeof({1}) == {4});\n{5}",
                            is_tight ? "#pragma pack(push, 1)\n" : "", name_, body_,
                            is_tight ? "#pragma pack(pop)\n" : "", size, checks_);
        // With `struct` before it, a member of the same name cannot hide the type.
        return {"struct " + name_, size, is_tight ? 1 : alignment_};
    }

private:
    void pad_to(std::uint32_t offset) {
        if (offset > end_)
            body_ += fmt::format("    {} {}{{}};\n", array_of("::std::byte", offset - end_), claim("padding"));
    }

    std::string name_;
    Scope scope_;
    std::string body_;
    std::string checks_;
    std::uint32_t end_ = 0;
    std::uint32_t alignment_ = 1;
    bool is_misaligned_ = false;
};

CppType integer_type(std::uint32_t size, bool has_sign) {
    return {fmt::format("::std::{}int{}_t", has_sign ? "" : "u", size * 8), size, size};
}

CppType repeated(const CppType& type, std::uint32_t count) {
    return {array_of(type.name, count), type.size * count, type.alignment};
}

CppType scalar_type(ScalarType scalar) {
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
    explicit BlockWriter(const Bundle& bundle) : bundle_(bundle) {}

    std::string text;

    /// The struct starts at byte `start` of the block.
    CppType write(std::string_view name, std::span<const MemberRecord> members, std::uint32_t start, std::uint32_t size,
                  bool is_push = false) {
        StructWriter writer(scope_.claim(name));
        if (is_push) writer.add_constant("push_offset", start);
        std::map<std::uint32_t, std::pair<CppType, std::string_view>> by_offset;
        for (std::size_t at = 0, end = 0; at < members.size(); at = end) {
            for (end = at + 1; end < members.size() && members[end].depth > members[at].depth;) ++end;
            const std::string_view own = bundle_.text(members[at].name);
            if (members[at].size != 0)
                by_offset[members[at].offset - start] = {
                    type_of(fmt::format("{}_{}", name, own), members.subspan(at, end - at)), own};
        }

        for (const auto& [offset, member] : by_offset) writer.add(member.first, member.second, offset);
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
            write(bundle_.text(name), rows(bundle_.tables.members, members), start, size, is_push).name);
    }

    void add_aliases() {
        for (const auto& [name, type] : blocks_) {
            if (const std::string_view own = name_in_source(name); own != name)
                text += fmt::format("using {} = {};\n", scope_.claim(own), type);
        }
    }

private:
    /// `subtree` is a member, followed by the members of its own.
    CppType type_of(const std::string& name, std::span<const MemberRecord> subtree) {
        const MemberRecord& member = subtree[0];
        const ValueType shape = member.type;
        CppType type = scalar_type(shape.scalar);
        if (shape.scalar == ScalarType::structure) {
            type = write(name, subtree.subspan(1), 0, shape.array_size != 0 ? member.array_stride : 0);
        } else if (shape.columns > 1) {
            type =
                repeated(type, (shape.row_major != 0 ? shape.rows : shape.columns) * member.matrix_stride / type.size);
        } else if (shape.rows > 1) {
            type = repeated(type, shape.rows);
        }
        if (shape.array_size == 0) return type;
        if (type.size < member.array_stride) {
            StructWriter element(scope_.claim(name));
            element.add(type, "value", 0);
            type = element.finish(member.array_stride, text);
        }
        return repeated(type, shape.array_size);
    }

    const Bundle& bundle_;
    Scope scope_;
    std::vector<std::pair<std::string_view, std::string>> blocks_;
};

}  // namespace

std::string layout_struct(const Bundle& bundle, const LayoutRecord& layout, const std::string& name) {
    StructWriter writer(name);
    for (const FieldRecord& field : rows(bundle.tables.fields, layout.fields)) {
        const CppType value =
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

std::string block_structs(const Bundle& bundle, const ShaderRecord& shader, std::span<const PointeeRecord> pointees) {
    BlockWriter writer(bundle);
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
