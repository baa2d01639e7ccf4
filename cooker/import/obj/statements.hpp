// The lexical layer that OBJ and MTL share.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "cooker/base/strings.hpp"

namespace kiln::cooker::obj {

/// Steps through the statements of decoded text, joining lines that end in a backslash.
class Statements {
public:
    Statements(std::string_view text, std::uint32_t first_line) : text_(text), next_line_(first_line) {}

    /// Moves to the next statement that is neither blank nor a comment. False at the end.
    bool next();

    std::string_view keyword;
    std::string_view rest;   ///< Valid until the next statement.
    std::uint32_t line = 0;  ///< Where the statement starts.

    [[nodiscard]] std::uint32_t next_line() const { return next_line_; }

private:
    std::string_view take_line();

    std::string_view text_;
    std::uint32_t next_line_;
    std::string joined_;
};

/// The start of the first statement that begins after `offset`.
std::size_t next_statement_start(std::string_view text, std::size_t offset);

/// A name or path: trimmed, and without a trailing comment. A `#` inside a word is part of it.
std::string_view name_from(std::string_view rest);

struct Number {
    double value = 0;
    bool has_comma = false;  ///< It was written with a decimal comma.
};

/// Removes a number from the front of `text`, in any spelling of any C library, NaN and infinity included.
/// Leaves the word in `text` if it is no number.
std::optional<Number> take_number(std::string_view& text);

}  // namespace kiln::cooker::obj
