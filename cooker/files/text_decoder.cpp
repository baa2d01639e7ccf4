#include "cooker/files/text_decoder.hpp"

#include <simdjson.h>

#include <atomic>

#include "cooker/base/threads/parallel.hpp"
#include "cooker/files/text_encoding.hpp"

namespace kiln::cooker {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";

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
std::optional<TextEncoding> wide_encoding_of(std::string_view text) {
    if (text.starts_with("\xFF\xFE\0\0"sv)) return TextEncoding::utf32le;
    if (text.starts_with("\0\0\xFE\xFF"sv)) return TextEncoding::utf32be;

    // Without a mark, UTF-16 shows in the zero bytes of its first letters, which in these formats are ASCII.
    const auto has_zeros_at = [&](std::size_t at) {
        return text.size() >= 4 && text[at] == 0 && text[at + 2] == 0 && text[1 - at] != 0;
    };
    if (text.starts_with("\xFF\xFE") || has_zeros_at(1)) return TextEncoding::utf16le;
    if (text.starts_with("\xFE\xFF") || has_zeros_at(0)) return TextEncoding::utf16be;
    return std::nullopt;
}

}  // namespace

SharedBytes decode_text(SharedBytes bytes) {
    if (const std::optional<TextEncoding> wide = wide_encoding_of(as_text(bytes.span)))
        bytes = SharedBytes::take(convert_to_utf8(as_text(bytes.span), *wide));
    std::string_view text = as_text(bytes.span);
    const bool is_marked = text.starts_with(utf8_mark);
    while (text.starts_with(utf8_mark)) text.remove_prefix(utf8_mark.size());
    // DOS ends a file with Ctrl-Z, and some exporters write their string's terminator.
    while (text.ends_with('\x1A') || text.ends_with('\0')) text.remove_suffix(1);
    if (is_plain(text)) return {bytes_of(text), bytes.owner};

    std::string utf8 = is_marked ? convert_to_utf8(text, TextEncoding::utf8) : to_valid_utf8(text);
    for (std::size_t at = find_lone_return(utf8, 0); at != std::string_view::npos;
         at = find_lone_return(utf8, at + 1)) {
        // CR CR LF is one line end that went through Windows' text mode twice.
        utf8[at] = utf8.compare(at + 1, 2, "\r\n") == 0 ? ' ' : '\n';
    }
    return SharedBytes::take(std::move(utf8));
}

std::string to_valid_utf8(std::string_view text) {
    return text.empty() || simdjson::validate_utf8(text.data(), text.size())
               ? std::string(text)
               : convert_to_utf8(text, TextEncoding::windows_1252);
}

}  // namespace kiln::cooker
