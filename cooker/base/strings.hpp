// Small operations on ASCII within UTF-8 text, none of which depends on the locale.
#pragma once

#include <algorithm>
#include <array>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/platform/file_mapping.hpp"

namespace kiln::cooker {

constexpr bool is_space(char letter) {
    return letter == ' ' || (letter >= '\t' && letter <= '\r');
}

constexpr bool is_digit(char letter) {
    return letter >= '0' && letter <= '9';
}

constexpr bool is_upper(char letter) {
    return letter >= 'A' && letter <= 'Z';
}

constexpr bool is_lower(char letter) {
    return letter >= 'a' && letter <= 'z';
}

constexpr bool is_alphanumeric(char letter) {
    return is_digit(letter) || is_upper(letter) || is_lower(letter);
}

constexpr std::string_view trim(std::string_view text) {
    while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
    return text;
}

/// Removes the first word from `text` and returns it. Empty at the end.
constexpr std::string_view take_word(std::string_view& text) {
    std::size_t from = 0;
    while (from < text.size() && is_space(text[from])) ++from;
    std::size_t to = from;
    while (to < text.size() && !is_space(text[to])) ++to;
    const std::string_view word(text.data() + from, to - from);
    text.remove_prefix(to);
    return word;
}

std::string to_lower(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);
std::string join(std::span<const std::string_view> words, std::string_view separator = ", ");

/// `*` in `wanted` stands for any text, and `?` for one character.
bool matches_wildcards(std::string_view wanted, std::string_view text);

/// A C or GLSL identifier.
bool is_identifier(std::string_view text);

/// All of `text` as a decimal number.
std::optional<std::uint32_t> parse_unsigned(std::string_view text);

/// Bytes, as in `4096`, `800M` or `1.5 GiB`. The units are powers of 1,024, and `-1` is the largest size.
std::optional<std::uint64_t> parse_size(const std::string& text);

/// At most a few dozen bytes of `text`, to quote in a message.
std::string excerpt(std::string_view text);

/// Replaces each character that a terminal would act on and not show: controls, overrides of the text's direction, and
/// line separators. A byte that is not UTF-8 becomes U+FFFD.
std::string replace_controls(std::string_view text, std::string (*replacement)(char32_t));

/// With a space for each of those.
std::string printable(std::string_view text);

std::filesystem::path path_from_utf8(std::string_view text);

/// In lower case, with its dot.
std::string extension_of(const std::filesystem::path& path);

/// The enumerator whose name, in a list in enumerator order, is `word`.
template <class Enum>
std::optional<Enum> enum_named(std::span<const std::string_view> names, std::string_view word) {
    const auto found = std::find(names.begin(), names.end(), word);
    if (found == names.end()) return std::nullopt;
    return static_cast<Enum>(found - names.begin());
}

/// The reverse of `enum_named`.
template <class Enum>
std::string_view name_in(std::span<const std::string_view> names, Enum value) {
    const auto index = static_cast<std::size_t>(value);
    return index < names.size() ? names[index] : "unknown";
}

template <std::size_t Count>
using Names = std::array<std::string_view, Count>;

inline bool contains(std::span<const std::string_view> names, std::string_view word) {
    return std::find(names.begin(), names.end(), word) != names.end();
}

}  // namespace kiln::cooker
