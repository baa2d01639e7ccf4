#include "cooker/base/strings.hpp"

#include <utf8proc.h>

#include <charconv>
#include <cmath>
#include <cstdlib>

#include "cooker/base/bytes.hpp"

namespace kiln::cooker {
namespace {

bool is_control(utf8proc_int32_t point) {
    const utf8proc_property_t& property = *utf8proc_get_property(point);
    if (property.category == UTF8PROC_CATEGORY_CF) {
        // Of the invisible characters, those such as joiners have no direction.
        return property.bidi_class != UTF8PROC_BIDI_CLASS_BN;
    }
    return property.category == UTF8PROC_CATEGORY_CC || property.category == UTF8PROC_CATEGORY_ZL ||
           property.category == UTF8PROC_CATEGORY_ZP;
}

}  // namespace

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

bool matches_wildcards(std::string_view wanted, std::string_view text) {
    std::size_t at = 0;
    std::size_t star = std::string::npos;
    for (std::size_t read = 0, resume = 0; read < text.size();) {
        if (at < wanted.size() && wanted[at] == '*') {
            star = at++;
            resume = read;
        } else if (at < wanted.size() && (wanted[at] == '?' || wanted[at] == text[read])) {
            ++read;
            // A question mark stands for a whole character, however many bytes that has.
            while (wanted[at] == '?' && read < text.size() && (text[read] & 0xC0) == 0x80) ++read;
            ++at;
        } else if (star != std::string::npos) {
            at = star + 1;
            read = ++resume;
        } else {
            return false;
        }
    }
    return wanted.find_first_not_of('*', at) == std::string::npos;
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

std::string replace_controls(std::string_view text, std::string (*replacement)(char32_t)) {
    std::string plain;
    while (!text.empty()) {
        utf8proc_int32_t point = 0;
        const utf8proc_ssize_t size = utf8proc_iterate(as_uchars(bytes_of(text)), std::ssize(text), &point);
        if (size < 0) {
            plain += "\uFFFD";
        } else if (is_control(point)) {
            plain += replacement(point);
        } else {
            plain += text.substr(0, size);
        }
        text.remove_prefix(std::max<utf8proc_ssize_t>(size, 1));
    }
    return plain;
}

std::string printable(std::string_view text) {
    return replace_controls(text, [](char32_t) { return std::string(" "); });
}

std::filesystem::path path_from_utf8(std::string_view text) {
    return std::u8string(text.begin(), text.end());
}

std::string extension_of(const std::filesystem::path& path) {
    return to_lower(to_utf8(path.extension()));
}

}  // namespace kiln::cooker
