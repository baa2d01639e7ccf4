#include "cooker/base/base64.hpp"

#include "cooker/base/strings.hpp"

namespace kiln::cooker {

std::optional<Bytes> decode_base64(std::string_view text) {
    Bytes bytes;
    bytes.reserve(text.size() / 4 * 3);
    std::uint32_t bits = 0;
    int count = 0;
    for (const char letter : text) {
        if (letter == '=' || is_space(letter)) continue;
        const int digit = is_upper(letter)                 ? letter - 'A'
                          : is_lower(letter)               ? letter - 'a' + 26
                          : is_digit(letter)               ? letter - '0' + 52
                          : letter == '+' || letter == '-' ? 62
                          : letter == '/' || letter == '_' ? 63
                                                           : -1;
        if (digit < 0) return std::nullopt;
        bits = (bits & 0xFF) << 6 | static_cast<std::uint32_t>(digit);
        if ((count += 6) >= 8) bytes.push_back(static_cast<std::byte>(bits >> (count -= 8)));
    }
    return bytes;
}

}  // namespace kiln::cooker
