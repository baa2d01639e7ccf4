#include "cooker/project/programs/block_checks.hpp"

#include "cooker/shader/stages.hpp"

namespace kiln::cooker {
namespace {

/// A block's members, with their offsets in the block. Inside an array of structures, the first element counts.
struct Members {
    std::vector<MemberRecord> leaves;
    std::vector<MemberRecord> structure_arrays;
};

Members members_of(const Bundle& bundle, Range range) {
    Members members;
    std::vector<std::uint32_t> starts = {0};
    for (MemberRecord member : rows(bundle.tables.members, range)) {
        starts.resize(member.depth + 1);
        member.offset += starts.back();
        starts.push_back(member.offset);
        if (member.type.scalar != ScalarType::structure) {
            members.leaves.push_back(member);
        } else if (member.array_stride != 0) {
            members.structure_arrays.push_back(member);
        }
    }
    return members;
}

std::string describe(const Bundle& bundle, const MemberRecord& member) {
    std::string text =
        fmt::format("'{}{} {}{}' at offset {}", member.type.row_major != 0 ? "row_major " : "", glsl_name(member.type),
                    bundle.text(member.name), member.size == 0 ? "[]" : "", member.offset);
    if (member.array_stride != 0) text += fmt::format(" with a stride of {}", member.array_stride);
    return text;
}

bool overlap(const MemberRecord& a, const MemberRecord& b) {
    return a.offset < b.offset + std::max(b.size, 1U) && b.offset < a.offset + std::max(a.size, 1U);
}

/// An unsized array agrees with any size.
bool leaves_agree(MemberRecord a, const MemberRecord& b) {
    if (a.size == 0 || b.size == 0) {
        a.type.array_size = b.type.array_size;
        a.size = b.size;
    }
    return a.offset == b.offset && a.type == b.type && a.size == b.size && a.array_stride == b.array_stride;
}

/// Whether a member that follows an array lies where the other stage's form of that array goes on.
bool is_cut_off(const MemberRecord& array, const Members& block, const MemberRecord& other) {
    return array.size != 0 && std::ranges::any_of(block.leaves, [&](const MemberRecord& leaf) {
               return leaf.offset >= array.offset + array.size && overlap(leaf, other);
           });
}

}  // namespace

std::optional<std::string> compare_blocks(const Bundle& bundle, Range first, Range second) {
    const Members own = members_of(bundle, first);
    const Members other = members_of(bundle, second);
    const auto both = [&](const MemberRecord& a, const MemberRecord& b) {
        return fmt::format("{} here, and {}", describe(bundle, a), describe(bundle, b));
    };
    for (const MemberRecord& a : own.leaves) {
        for (const MemberRecord& b : other.leaves) {
            const bool share_name =
                a.depth + b.depth == 0 && a.name.size != 0 && bundle.text(a.name) == bundle.text(b.name);
            if ((overlap(a, b) || share_name) && !leaves_agree(a, b)) return both(a, b);
        }
    }
    for (const MemberRecord& a : own.structure_arrays) {
        for (const MemberRecord& b : other.structure_arrays) {
            if (a.offset != b.offset || a.depth != b.depth || bundle.text(a.name) != bundle.text(b.name)) continue;
            const bool strides_matter = a.type.array_size != 1 && b.type.array_size != 1;
            if ((strides_matter && a.array_stride != b.array_stride) || is_cut_off(a, own, b) ||
                is_cut_off(b, other, a))
                return both(a, b);
        }
    }
    return std::nullopt;
}

}  // namespace kiln::cooker
