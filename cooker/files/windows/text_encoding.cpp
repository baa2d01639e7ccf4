#include "cooker/files/text_encoding.hpp"

#include <utf8proc.h>
#include <windows.h>

#include <array>
#include <climits>
#include <stdexcept>

#include "cooker/base/bytes.hpp"

namespace kiln::cooker {
namespace {

/// A result may take three bytes for each unit, and Windows counts those in an `int`.
int length_of(const auto& text) {
    if (text.size() > INT_MAX / 3) throw std::length_error("the text is too long to convert; save it as UTF-8");
    return static_cast<int>(text.size());
}

std::wstring from_code_page(std::string_view text, UINT code_page) {
    std::wstring wide(length_of(text), 0);
    wide.resize(MultiByteToWideChar(code_page, 0, text.data(), length_of(text), wide.data(), length_of(wide)));
    return wide;
}

std::string from_wide(std::wstring_view wide) {
    std::string text(std::size_t{3} * length_of(wide), 0);
    text.resize(WideCharToMultiByte(CP_UTF8, 0, wide.data(), length_of(wide), text.data(), 3 * length_of(wide), nullptr,
                                    nullptr));
    return text;
}

template <class Unit>
std::basic_string<Unit> code_units(std::string_view text, bool is_big_endian) {
    std::basic_string<Unit> units(text.size() / sizeof(Unit), 0);
    for (std::size_t at = 0; at < units.size(); ++at)
        units[at] = static_cast<Unit>(unsigned_from(text.substr(at * sizeof(Unit), sizeof(Unit)), is_big_endian));
    return units;
}

/// Windows has no call for UTF-32.
std::string from_code_points(std::u32string_view points) {
    constexpr utf8proc_int32_t replacement = 0xFFFD;
    std::string text;
    for (const char32_t point : points) {
        const auto value = static_cast<utf8proc_int32_t>(point);
        std::array<utf8proc_uint8_t, 4> bytes{};
        const utf8proc_ssize_t size =
            utf8proc_encode_char(utf8proc_codepoint_valid(value) ? value : replacement, bytes.data());
        text.append(bytes.begin(), bytes.begin() + size);
    }
    return text;
}

}  // namespace

std::string convert_to_utf8(std::string_view text, TextEncoding encoding) {
    constexpr UINT western_code_page = 1252;
    switch (encoding) {
        case TextEncoding::utf8: return from_wide(from_code_page(text, CP_UTF8));
        case TextEncoding::utf16le: return from_wide(code_units<wchar_t>(text, false));
        case TextEncoding::utf16be: return from_wide(code_units<wchar_t>(text, true));
        case TextEncoding::utf32le: return from_code_points(code_units<char32_t>(text, false));
        case TextEncoding::utf32be: return from_code_points(code_units<char32_t>(text, true));
        case TextEncoding::windows_1252: return from_wide(from_code_page(text, western_code_page));
    }
    throw std::logic_error("there is no such text encoding");
}

}  // namespace kiln::cooker
