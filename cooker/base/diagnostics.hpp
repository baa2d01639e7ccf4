// Errors and warnings, each with the place in the user's files that it is about.
#pragma once

#include <fmt/format.h>

#include <exception>
#include <filesystem>
#include <map>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include <kiln/result.hpp>

namespace kiln::cooker {

namespace fs = std::filesystem;

struct Location {
    fs::path file;
    std::uint32_t line = 0;  ///< Zero: the whole file.
};

enum class Severity : std::uint8_t {
    detail,  ///< A note that only `--verbose` shows.
    note,    ///< About input that cooks rightly. `--strict` lets it pass.
    warning,
    error,
};

struct Diagnostic {
    Severity severity = Severity::error;
    Location where;
    std::string message;
};

/// `file:line: error: message`, on one line and with no control characters but those of the colour.
std::string to_string(const Diagnostic& diagnostic, bool has_color = false);

/// Bad input or a failed read or write.
class CookError : public std::exception {
public:
    explicit CookError(std::vector<Diagnostic> diagnostics);

    [[nodiscard]] const char* what() const noexcept override { return text_.c_str(); }
    [[nodiscard]] const std::vector<Diagnostic>& diagnostics() const { return diagnostics_; }

private:
    std::vector<Diagnostic> diagnostics_;
    std::string text_;
};

[[noreturn]] void throw_error(const Location& where, std::string message);

template <class... Args>
[[noreturn]] void fail(const Location& where, fmt::format_string<Args...> format, Args&&... args) {
    throw_error(where, fmt::format(format, std::forward<Args>(args)...));
}

/// Throws the runtime's error about the pack at `path`.
[[noreturn]] void fail(const fs::path& path, const Error& error);

/// The exception being handled, as errors. One that has no place of its own is put at `where`.
std::vector<Diagnostic> current_errors(const Location& where);

/// Collects warnings and notes from any thread. A message is kept once for each file, however often it is raised.
class Warnings {
public:
    template <class... Args>
    void add(const Location& where, fmt::format_string<Args...> format, Args&&... args) {
        add({Severity::warning, where, fmt::format(format, std::forward<Args>(args)...)});
    }

    template <class... Args>
    void note(const Location& where, fmt::format_string<Args...> format, Args&&... args) {
        add({Severity::note, where, fmt::format(format, std::forward<Args>(args)...)});
    }

    void add(Diagnostic diagnostic);

    /// In order of file, line and message, so that the thread count does not show.
    [[nodiscard]] std::vector<Diagnostic> sorted() const;

private:
    mutable std::mutex mutex_;
    std::map<std::pair<fs::path, std::string>, Diagnostic> entries_;
};

}  // namespace kiln::cooker
