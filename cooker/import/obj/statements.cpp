#include "cooker/import/obj/statements.hpp"

#include <limits>

#include "cooker/base/from_chars.hpp"
#include "formats/compiler.hpp"

namespace kiln::cooker::obj {
namespace {

bool is_continued(std::string_view trimmed_line) {
    return trimmed_line.ends_with('\\') && name_from(trimmed_line).size() == trimmed_line.size();
}

std::optional<Number> parse_rare_spelling(std::string_view word) {
    if (word.starts_with('+')) word.remove_prefix(1);
    std::string text = to_lower(word);
    for (const std::string_view mark : {"#ind", "#qnan", "#snan", "#inf"}) {
        if (text.find(mark) != std::string::npos) return Number{std::numeric_limits<double>::quiet_NaN()};
    }
    Number number;
    if (const std::size_t comma = text.find(','); comma != std::string::npos && comma + 1 < text.size()) {
        text[comma] = '.';
        number.has_comma = true;
    }
    const auto [end, error] = from_chars(text.data(), text.data() + text.size(), number.value);
    if (end != text.data() + text.size() || text.empty()) return std::nullopt;
    if (error == std::errc::result_out_of_range) {
        number.value = text.find("e-") != std::string::npos ? 0 : std::numeric_limits<double>::infinity();
    }
    return number;
}

}  // namespace

std::string_view Statements::take_line() {
    // The processor's own prefetching stops at the end of each page.
    if (text_.size() > 4096) KILN_PREFETCH(&text_[4096]);
    const std::size_t end = std::min(text_.find('\n'), text_.size());
    const std::string_view physical = text_.substr(0, end);
    text_.remove_prefix(std::min(end + 1, text_.size()));
    ++next_line_;
    return trim(physical);
}

bool Statements::next() {
    while (!text_.empty()) {
        line = next_line_;
        rest = take_line();
        // Files that were joined with `cat` have byte-order marks in the middle.
        if (rest.starts_with("\xEF\xBB\xBF")) rest.remove_prefix(3);
        if (is_continued(rest)) {
            joined_.clear();
            for (; is_continued(rest); rest = take_line()) joined_.append(rest, 0, rest.size() - 1) += ' ';
            rest = joined_.append(rest);
        }
        keyword = take_word(rest);
        if (!keyword.empty() && keyword.front() != '#') return true;
    }
    return false;
}

std::size_t next_statement_start(std::string_view text, std::size_t offset) {
    for (std::size_t end = text.find('\n', offset); end != std::string_view::npos; end = text.find('\n', end + 1)) {
        std::size_t last = end;
        while (last > 0 && text[last - 1] != '\n' && is_space(text[last - 1])) --last;
        if (last == 0 || text[last - 1] != '\\') return end + 1;
    }
    return text.size();
}

std::string_view name_from(std::string_view rest) {
    for (std::size_t at = rest.find('#'); at != std::string_view::npos; at = rest.find('#', at + 1)) {
        // Exporters write names like "Material #25" and "Color #ff0000", so it takes a space to start a comment.
        const bool ends_word = at + 1 == rest.size() || is_space(rest[at + 1]);
        if (at == 0 || (is_space(rest[at - 1]) && ends_word && !trim(rest.substr(0, at)).empty()))
            return trim(rest.substr(0, at));
    }
    return trim(rest);
}

std::optional<Number> take_number(std::string_view& text) {
    while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
    Number number;
    const char* const limit = text.data() + text.size();
    const auto [end, error] = from_chars(text.data(), limit, number.value);
    if (error == std::errc() && (end == limit || is_space(*end))) {
        text = {end, limit};
        return number;
    }

    std::string_view after = text;
    std::string_view word = take_word(after);
    if (const std::size_t comment = word.find('#');
        comment != std::string_view::npos && word.find(".#") == std::string_view::npos) {
        word = word.substr(0, comment);
    }
    const std::optional<Number> rare = parse_rare_spelling(word);
    if (rare) text.remove_prefix(word.size());
    return rare;
}

}  // namespace kiln::cooker::obj
