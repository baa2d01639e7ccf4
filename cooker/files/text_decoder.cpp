#include "cooker/files/text_decoder.hpp"

#include <simdjson.h>

#include <atomic>
#include <optional>

#include "cooker/base/parallel.hpp"

namespace kiln::cooker {
namespace {

using namespace std::string_view_literals;

std::string from_windows_1252(std::string_view text) {
    constexpr std::u16string_view high = u"€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008DŽ\u008F\u0090‘’“”•–—˜™š›œ\u009DžŸ";
    static_assert(high.size() == 32);
    std::string utf8;
    utf8.reserve(text.size());
    for (const unsigned char byte : text)
        append_utf8(utf8, byte >= 0x80 && byte < 0xA0 ? high[byte - 0x80] : char16_t{byte});
    return utf8;
}

/// From UTF-16 or UTF-32.
std::string from_wide(std::string_view text, std::size_t unit_size, bool big_endian) {
    const auto unit = [&](std::size_t at) {
        return static_cast<char32_t>(unsigned_from(text.substr(at, unit_size), big_endian));
    };
    std::string utf8;
    utf8.reserve(text.size() / unit_size);
    for (std::size_t at = 0; at + unit_size <= text.size(); at += unit_size) {
        char32_t code = unit(at);
        if (code >> 10 == 0x36 && at + 2 * unit_size <= text.size() && unit(at + unit_size) >> 10 == 0x37) {
            at += unit_size;
            code = 0x10000 + ((code & 0x3FF) << 10 | (unit(at) & 0x3FF));
        }
        append_utf8(utf8, code >> 11 == 0x1B || code > 0x10FFFF ? U'\uFFFD' : code);
    }
    return utf8;
}

std::size_t find_lone_return(std::string_view text, std::size_t from) {
    std::size_t at = text.find('\r', from);
    while (at != std::string_view::npos && text.substr(at + 1).starts_with('\n')) at = text.find('\r', at + 2);
    return at;
}

/// Whether the text is UTF-8 with no lone carriage return, as nearly all is. Reads it once, on all threads.
bool is_plain(std::string_view text) {
    constexpr std::size_t piece_size = std::size_t{256} << 10;
    std::vector<std::string_view> pieces;
    for (; !text.empty(); text.remove_prefix(pieces.back().size()))
        pieces.push_back(text.substr(0, std::min(text.find('\n', piece_size), text.size()) + 1));
    std::atomic<bool> plain = true;
    parallel_for(pieces.size(), [&](std::size_t at) {
        const std::string_view piece = pieces[at];
        if (!simdjson::validate_utf8(piece.data(), piece.size()) ||
            find_lone_return(piece, 0) != std::string_view::npos)
            plain = false;
    });
    return plain;
}

/// Empty unless it is UTF-16 or UTF-32.
std::optional<std::string> from_any_wide(std::string_view text) {
    if (text.starts_with("\xFF\xFE\0\0"sv)) return from_wide(text, 4, false);
    if (text.starts_with("\0\0\xFE\xFF"sv)) return from_wide(text, 4, true);

    // Without a mark, UTF-16 shows in the zero bytes of its first letters, which in these formats are ASCII.
    const auto has_zeros_at = [&](std::size_t at) {
        return text.size() >= 4 && text[at] == 0 && text[at + 2] == 0 && text[1 - at] != 0;
    };
    if (text.starts_with("\xFF\xFE") || has_zeros_at(1)) return from_wide(text, 2, false);
    if (text.starts_with("\xFE\xFF") || has_zeros_at(0)) return from_wide(text, 2, true);
    return std::nullopt;
}

}  // namespace

void append_utf8(std::string& text, char32_t code) {
    const int extra = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    constexpr std::array<char32_t, 4> lead = {0, 0xC0, 0xE0, 0xF0};
    text += static_cast<char>(lead[extra] | code >> (6 * extra));
    for (int shift = 6 * (extra - 1); shift >= 0; shift -= 6) text += static_cast<char>(0x80 | (code >> shift & 0x3F));
}

SharedBytes decode_text(SharedBytes bytes) {
    if (std::optional<std::string> utf8 = from_any_wide(as_text(bytes.span)))
        bytes = SharedBytes::take(*std::move(utf8));
    std::string_view text = as_text(bytes.span);
    while (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
    // DOS ends a file with Ctrl-Z, and some exporters write their string's terminator.
    while (text.ends_with('\x1A') || text.ends_with('\0')) text.remove_suffix(1);
    if (is_plain(text)) return {bytes_of(text), bytes.owner};

    std::string mended = to_valid_utf8(text);
    for (std::size_t at = find_lone_return(mended, 0); at != std::string_view::npos;
         at = find_lone_return(mended, at + 1)) {
        // CR CR LF is one line end that went through Windows' text mode twice.
        mended[at] = mended.compare(at + 1, 2, "\r\n") == 0 ? ' ' : '\n';
    }
    return SharedBytes::take(std::move(mended));
}

std::string to_valid_utf8(std::string_view text) {
    return text.empty() || simdjson::validate_utf8(text.data(), text.size()) ? std::string(text)
                                                                             : from_windows_1252(text);
}

}  // namespace kiln::cooker
