#include "cooker/project/manifest/toml_parser.hpp"

#include "cooker/files/text_decoder.hpp"

namespace kiln::cooker {
namespace {

/// toml++ limits the nesting of values, but walks the tables of a dotted key by recursion. A key lies on one line, and
/// no comma parts it outside quotes.
void check_key_depth(std::string_view text, const fs::path& path) {
    constexpr std::size_t max_key_parts = 64;
    std::uint32_t line = 1;
    std::size_t dots = 0;
    char quote = 0;
    for (std::size_t at = 0; at < text.size(); ++at) {
        const char letter = text[at];
        if (letter == '\n') {
            ++line;
            dots = 0;
            quote = 0;
        } else if (quote != 0) {
            if (letter == quote) quote = 0;
            if (letter == '\\' && quote == '"' && text.substr(at + 1, 1) != "\n") ++at;
        } else if (letter == '"' || letter == '\'') {
            quote = letter;
        } else if (letter == '#') {
            at = std::min(text.find('\n', at), text.size()) - 1;
        } else if (letter == ',') {
            dots = 0;
        } else if (letter == '.' && ++dots == max_key_parts) {
            fail({path, line}, "a key has more than {} dotted parts", max_key_parts);
        }
    }
}

}  // namespace

toml::table parse_toml(const SourceFile& file) {
    const SharedBytes text = decode_text(file.bytes);
    check_key_depth(as_text(text.span), file.path);
    try {
        return toml::parse(as_text(text.span));
    } catch (const toml::parse_error& error) {
        const std::uint32_t line = error.source().begin.line;
        const std::vector<std::string_view> lines = split(as_text(text.span), '\n');
        const bool has_backslash = line - 1 < lines.size() && lines[line - 1].find('\\') != std::string_view::npos;
        fail({file.path, line}, "this is not valid TOML: {}{}", error.description(),
             has_backslash ? "; write paths with /" : "");
    }
}

}  // namespace kiln::cooker
