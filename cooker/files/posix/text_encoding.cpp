#include "cooker/files/text_encoding.hpp"

#include <iconv.h>

#include <array>
#include <cerrno>

#include "cooker/base/diagnostics.hpp"

namespace kiln::cooker {
namespace {

/// `substitute` gives the output for a code unit that iconv refuses.
std::string run_iconv(std::string_view text, const char* from, const char* to, std::size_t unit_size,
                      const auto& substitute) {
    iconv_t opened = iconv_open(to, from);
    if (reinterpret_cast<std::intptr_t>(opened) == -1) fail({}, "this system's iconv cannot read {} text", from);
    const std::unique_ptr<std::remove_pointer_t<iconv_t>, decltype(&iconv_close)> converter(opened, &iconv_close);

    std::string converted;
    std::array<char, 4096> buffer;
    while (text.size() >= unit_size) {
        char* in = const_cast<char*>(text.data());
        char* out = buffer.data();
        std::size_t in_left = text.size();
        std::size_t out_left = buffer.size();
        const bool is_refused = iconv(converter.get(), &in, &in_left, &out, &out_left) == SIZE_MAX && errno != E2BIG;
        converted.append(buffer.data(), out);
        text.remove_prefix(text.size() - in_left);
        if (!is_refused || text.size() < unit_size) continue;
        converted += substitute(text.substr(0, unit_size));
        text.remove_prefix(unit_size);
    }
    return converted;
}

std::string from_unicode(std::string_view text, const char* from, std::size_t unit_size) {
    return run_iconv(text, from, "UTF-8", unit_size, [](std::string_view) { return "\uFFFD"; });
}

}  // namespace

std::string convert_to_utf8(std::string_view text, TextEncoding encoding) {
    switch (encoding) {
        case TextEncoding::utf8:
            // By way of UTF-16, since glibc would pass on code points beyond Unicode's last.
            return convert_to_utf8(run_iconv(text, "UTF-8", "UTF-16LE", 1, [](std::string_view) { return "\xFD\xFF"; }),
                                   TextEncoding::utf16le);
        case TextEncoding::utf16le: return from_unicode(text, "UTF-16LE", 2);
        case TextEncoding::utf16be: return from_unicode(text, "UTF-16BE", 2);
        case TextEncoding::utf32le: return from_unicode(text, "UTF-32LE", 4);
        case TextEncoding::utf32be: return from_unicode(text, "UTF-32BE", 4);
        case TextEncoding::windows_1252:
            return run_iconv(text, "CP1252", "UTF-8", 1, [](std::string_view byte) {
                return std::string{'\xC2', byte[0]};
            });
    }
    throw std::logic_error("there is no such text encoding");
}

}  // namespace kiln::cooker
