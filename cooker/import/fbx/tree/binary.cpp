// An element is the offset of its end, the number and size of its values, its name, the values, and its children. A
// list of elements ends in one that is all zeros.
#include <bit>

#include "cooker/base/inflate.hpp"
#include "cooker/import/fbx/tree/tree.hpp"

namespace kiln::cooker::fbx {
namespace {

constexpr std::string_view signature("Kaydara FBX Binary  \0\x1A", 22);
constexpr std::uint32_t first_version_with_wide_offsets = 7500;

class BinaryParser {
public:
    explicit BinaryParser(const SourceFile& file) : file_(file), bytes_(as_text(file.bytes.span)) {}

    Tree run() {
        take(signature.size());
        is_big_endian_ = take(1)[0] != 0;
        Tree tree{static_cast<std::uint32_t>(take_unsigned(4)), true, {}, file_.bytes};
        offset_size_ = tree.version < first_version_with_wide_offsets ? 4 : 8;
        while (tree.version >= first_version && read_element(tree.root, bytes_.size(), 0)) continue;
        return tree;
    }

private:
    [[noreturn]] void refuse(std::string_view fault) const {
        fail({file_.path}, "the file is damaged at byte {}: {}", at_, fault);
    }

    std::string_view take(std::uint64_t size) {
        if (size > bytes_.size() - at_) fail({file_.path}, "the file is cut short at byte {}", bytes_.size());
        at_ += size;
        return bytes_.substr(at_ - size, size);
    }

    std::uint64_t take_unsigned(std::size_t size) { return unsigned_from(take(size), is_big_endian_); }

    Array read_array(char type) {
        const std::uint64_t count = take_unsigned(4);
        const std::uint64_t encoding = take_unsigned(4);
        const std::string_view data = take(take_unsigned(4));
        if (count > max_array_size) refuse("an array has more than 2^30 numbers");
        if (encoding > 1) refuse("an array has an unknown encoding");
        if (count * size_of_type(type) > data.size() * (encoding == 1 ? max_inflation : 1))
            refuse("an array claims more numbers than it can hold");
        return {type, encoding == 1, is_big_endian_, static_cast<std::uint32_t>(count), data};
    }

    Value read_value() {
        const char type = take(1)[0];
        switch (type) {
            case 'B':
            case 'C':
            case 'Z': return static_cast<std::int64_t>(take_unsigned(1));
            case 'Y': return std::int64_t{static_cast<std::int16_t>(take_unsigned(2))};
            case 'I': return std::int64_t{static_cast<std::int32_t>(take_unsigned(4))};
            case 'L': return static_cast<std::int64_t>(take_unsigned(8));
            case 'F': return double{std::bit_cast<float>(static_cast<std::uint32_t>(take_unsigned(4)))};
            case 'D': return std::bit_cast<double>(take_unsigned(8));
            case 'R':
            case 'S': return take(take_unsigned(4));
            default: break;
        }
        if (size_of_type(type) == 0) refuse("a value has an unknown type");
        return read_array(type);
    }

    /// False at the end of a list.
    bool read_element(Element& parent, std::uint64_t limit, std::uint32_t depth) {
        const std::uint64_t end = take_unsigned(offset_size_);
        const std::uint64_t value_count = take_unsigned(offset_size_);
        take(offset_size_);
        const std::string_view name = take(take_unsigned(1));
        if (end == 0) return false;
        if (end > bytes_.size()) fail({file_.path}, "the file is cut short at byte {}", bytes_.size());
        if (depth == max_depth) fail({file_.path}, "elements are nested more than {} deep", max_depth);

        Element& element = parent.children.emplace_back(Element{name});
        for (std::uint64_t left = value_count; left > 0; --left) element.values.push_back(read_value());
        while (at_ < end && read_element(element, end, depth + 1)) continue;
        if (at_ > end || end > limit) refuse("an element runs past its end");
        at_ = end;
        return true;
    }

    const SourceFile& file_;
    std::string_view bytes_;
    std::size_t at_ = 0;
    bool is_big_endian_ = false;
    std::size_t offset_size_ = 4;
};

}  // namespace

std::optional<Tree> parse_binary(const SourceFile& file) {
    const std::string_view start = as_text(file.bytes.span).substr(0, signature.size());
    if (!signature.starts_with(start)) return std::nullopt;
    return BinaryParser(file).run();
}

}  // namespace kiln::cooker::fbx
