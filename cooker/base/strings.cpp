#include "cooker/base/strings.hpp"

#include <charconv>
#include <cmath>
#include <cstdlib>

namespace kiln::cooker {

std::string to_lower(std::string_view text) {
    std::string lower(text);
    for (char& letter : lower) {
        if (is_upper(letter)) letter = static_cast<char>(letter - 'A' + 'a');
    }
    return lower;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
    std::vector<std::string_view> parts;
    for (std::size_t end = text.find(separator); end != std::string_view::npos; end = text.find(separator)) {
        parts.push_back(text.substr(0, end));
        text.remove_prefix(end + 1);
    }
    parts.push_back(text);
    return parts;
}

std::string join(std::span<const std::string_view> words, std::string_view separator) {
    std::string text;
    for (const std::string_view& word : words) text.append(&word == words.data() ? "" : separator).append(word);
    return text;
}

bool is_identifier(std::string_view text) {
    return !text.empty() && !is_digit(text.front()) &&
           std::ranges::all_of(text, [](char letter) { return is_alphanumeric(letter) || letter == '_'; });
}

std::optional<std::uint32_t> parse_unsigned(std::string_view text) {
    std::uint32_t value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
    return value;
}

std::optional<std::uint64_t> parse_size(const std::string& text) {
    if (text == "-1") return UINT64_MAX;
    char* end = nullptr;
    double bytes = std::strtod(text.c_str(), &end);
    if (end == text.c_str()) return std::nullopt;

    std::string unit = to_lower(trim(end));
    if (unit.ends_with('b')) unit.pop_back();
    constexpr Names<7> units = {"", "k", "m", "g", "t", "p", "e"};
    if (unit.size() == 2 && unit.ends_with('i')) unit.pop_back();
    const std::optional<int> power = enum_named<int>(units, unit);
    if (!power) return std::nullopt;
    bytes = std::ldexp(bytes, 10 * *power);
    if (!(bytes >= 0)) return std::nullopt;
    return bytes < 0x1p64 ? static_cast<std::uint64_t>(bytes) : UINT64_MAX;
}

std::string excerpt(std::string_view text) {
    std::size_t size = 60;
    if (text.size() <= size) return std::string(text);
    while (size > 0 && (text[size] & 0xC0) == 0x80) --size;
    return std::string(text.substr(0, size)) + "...";
}

std::string printable(std::string_view text) {
    std::string plain(text);
    std::ranges::replace_if(
        plain, [](unsigned char letter) { return letter < ' ' || letter == 0x7F; }, ' ');
    return plain;
}

std::filesystem::path path_from_utf8(std::string_view text) {
    return std::u8string(text.begin(), text.end());
}

std::string extension_of(const std::filesystem::path& path) {
    return to_lower(to_utf8(path.extension()));
}

}  // namespace kiln::cooker
