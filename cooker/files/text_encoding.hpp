// Conversions between text encodings, by the system's library.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace kiln::cooker {

enum class TextEncoding : std::uint8_t { utf8, utf16le, utf16be, utf32le, utf32be, windows_1252 };

/// Always gives valid UTF-8. A code unit that is not valid becomes U+FFFD, except that the five bytes which
/// Windows-1252 leaves undefined become the control characters of those numbers, as on Windows.
std::string convert_to_utf8(std::string_view text, TextEncoding encoding);

}  // namespace kiln::cooker
