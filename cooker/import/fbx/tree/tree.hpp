// An FBX file as it is written: a tree of named elements with values. Binary and text files give the same tree.
#pragma once

#include <variant>

#include "cooker/files/sources.hpp"

namespace kiln::cooker::fbx {

inline constexpr std::uint32_t first_version = 7000;
inline constexpr std::uint32_t max_depth = 64;
inline constexpr std::uint32_t max_array_size = 1U << 30;

/// Numbers that have not been decoded yet.
struct Array {
    char type = 0;  ///< A binary file's letter for it. Zero: decimal text.
    bool is_deflated = false;
    bool is_big_endian = false;
    std::uint32_t count = 0;  ///< For text, an upper bound.
    std::string_view data;
};

using Value = std::variant<std::int64_t, double, std::string_view, Array>;

struct Element {
    std::string_view name;  ///< Empty: the element is absent.
    std::uint32_t line = 0;
    std::vector<Value> values;
    std::vector<Element> children;

    explicit operator bool() const { return !name.empty(); }

    /// The first child of that name, or an absent element.
    const Element& operator[](std::string_view child) const;

    // A value that is missing, or is of another kind, is `otherwise` or empty.
    [[nodiscard]] double number(std::size_t at = 0, double otherwise = 0) const;
    [[nodiscard]] std::int64_t integer(std::size_t at = 0, std::int64_t otherwise = 0) const;
    [[nodiscard]] std::string_view text(std::size_t at = 0) const;
    [[nodiscard]] const Array* array() const { return values.empty() ? nullptr : std::get_if<Array>(values.data()); }
    [[nodiscard]] bool has_number(std::size_t at) const { return at < values.size() && values[at].index() < 2; }
};

struct Tree {
    std::uint32_t version = 0;  ///< Below `first_version`, the root may be empty.
    bool is_binary = false;
    Element root;
    SharedBytes bytes;  ///< What the elements point into.
};

/// Empty if the file is not binary FBX.
std::optional<Tree> parse_binary(const SourceFile& file);
Tree parse_text(const SourceFile& file);

/// The numbers of an array, as `float`, `double`, `std::int32_t` or `std::int64_t`. Empty if it is damaged.
template <class Number>
std::optional<std::vector<Number>> decode(const Array& array);

/// Bytes of one number in a binary array. Zero: there is no such type.
constexpr std::uint32_t size_of_type(char type) {
    return type == 'b' || type == 'c' ? 1 : type == 'i' || type == 'f' ? 4 : type == 'l' || type == 'd' ? 8 : 0;
}

}  // namespace kiln::cooker::fbx
