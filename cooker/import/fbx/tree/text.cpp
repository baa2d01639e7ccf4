// An element is `Name: value, value { children }`, and an array `Name: *count { a: number, number }`. A comment runs
// from a semicolon to the end of its line.
#include <charconv>

#include "cooker/base/strings.hpp"
#include "cooker/files/text_decoder.hpp"
#include "cooker/import/fbx/tree/tree.hpp"
#include "cooker/import/obj/statements.hpp"

namespace kiln::cooker::fbx {
namespace {

constexpr bool ends_word(char letter) {
    return is_space(letter) || std::string_view(",:;{}\"").find(letter) != std::string_view::npos;
}

Value value_of_word(std::string_view word) {
    const char* const end = word.data() + word.size();
    std::int64_t whole = 0;
    if (const auto [stop, error] = std::from_chars(word.data(), end, whole); stop == end && error == std::errc())
        return whole;
    // Some exporters write ids as unsigned.
    std::uint64_t id = 0;
    if (const auto [stop, error] = std::from_chars(word.data(), end, id); stop == end && error == std::errc())
        return static_cast<std::int64_t>(id);
    std::string_view rest = word;
    const std::optional<obj::Number> number = obj::take_number(rest);
    return number ? Value(number->value) : Value(word);
}

class TextParser {
public:
    TextParser(std::string_view text, const fs::path& path) : rest_(text), where_{path, 1} {}

    void read_children(Element& parent, std::uint32_t depth) {
        if (depth > max_depth) fail(where_, "elements are nested more than {} deep", max_depth);
        while (skip_space(), depth == 0 ? !rest_.empty() : !accept('}')) {
            Element& element = parent.children.emplace_back(read_name());
            read_values(element);
            if (accept('{')) read_children(element, depth + 1);
        }
    }

private:
    [[noreturn]] void expected(std::string_view what) const {
        if (rest_.empty()) fail(where_, "the file is cut short: it ends where {} should be", what);
        fail(where_, "the file is damaged, or is not FBX: it has '{}' where {} should be",
             excerpt(rest_.substr(0, rest_.find_first_of("\r\n"))), what);
    }

    std::string_view take(std::size_t size) {
        const std::string_view taken = rest_.substr(0, size);
        where_.line += static_cast<std::uint32_t>(std::ranges::count(taken, '\n'));
        rest_.remove_prefix(taken.size());
        return taken;
    }

    void skip_space() {
        while (!rest_.empty() && (is_space(rest_[0]) || rest_[0] == ';')) take(rest_[0] == ';' ? rest_.find('\n') : 1);
    }

    bool accept(char letter) {
        skip_space();
        return rest_.starts_with(letter) && !take(1).empty();
    }

    [[nodiscard]] std::size_t word_size() const { return std::ranges::find_if(rest_, ends_word) - rest_.begin(); }

    /// A word that a colon follows is the name of the next element.
    [[nodiscard]] bool is_at_name() const {
        const std::size_t after = rest_.find_first_not_of(" \t", word_size());
        return word_size() != 0 && after != std::string_view::npos && rest_[after] == ':';
    }

    Element read_name() {
        if (word_size() == rest_.size()) take(rest_.size());
        if (!is_at_name()) expected("a name and a colon");
        Element element{take(word_size()), where_.line};
        accept(':');
        return element;
    }

    std::string_view read_string() {
        const std::string_view text = take(rest_.find('"'));
        if (!accept('"')) expected("a closing quote");
        return text;
    }

    Array read_array() {
        take(word_size());
        if (!accept('{')) expected("'{'");
        if (skip_space(); is_at_name()) read_name();
        std::size_t end = rest_.find('}');
        // A brace in a comment closes nothing.
        for (std::size_t comment = rest_.substr(0, end).find(';'); comment < end;
             comment = rest_.substr(0, end).find(';', comment)) {
            comment = rest_.find('\n', comment);
            if (end < comment) end = rest_.find('}', comment);
        }
        const std::string_view data = take(end);
        if (!accept('}')) expected("'}'");
        const auto commas = static_cast<std::size_t>(std::ranges::count(data, ','));
        if (commas >= max_array_size) fail(where_, "an array has more than 2^30 numbers");
        return {.count = static_cast<std::uint32_t>(commas + 1), .data = data};
    }

    void read_values(Element& element) {
        do {
            if (accept('*')) {
                element.values.emplace_back(read_array());
            } else if (accept('"')) {
                element.values.emplace_back(read_string());
            } else if (word_size() != 0 && !is_at_name()) {
                element.values.push_back(value_of_word(take(word_size())));
            }
        } while (accept(','));
    }

    std::string_view rest_;
    Location where_;
};

/// From a first line such as `; FBX 6.1.0 project file`. Zero if there is none.
std::uint32_t version_in_comment(std::string_view text) {
    constexpr std::string_view start = "; FBX ";
    if (!text.starts_with(start) || text.size() < start.size() + 3) return 0;
    return parse_unsigned(text.substr(start.size(), 1)).value_or(0) * 1000 +
           parse_unsigned(text.substr(start.size() + 2, 1)).value_or(0) * 100;
}

}  // namespace

Tree parse_text(const SourceFile& file) {
    Tree tree{.bytes = decode_text(file.bytes)};
    const std::string_view text = as_text(tree.bytes.span);
    tree.version = version_in_comment(text);
    if (tree.version != 0 && tree.version < first_version) return tree;
    TextParser(text.substr(0, text.find_last_not_of(std::string_view("\0\x1A", 2)) + 1), file.path)
        .read_children(tree.root, 0);
    constexpr std::uint32_t usual_version = 7400;
    tree.version = static_cast<std::uint32_t>(
        tree.root["FBXHeaderExtension"]["FBXVersion"].integer(0, tree.version != 0 ? tree.version : usual_version));
    return tree;
}

}  // namespace kiln::cooker::fbx
