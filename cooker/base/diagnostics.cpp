#include "cooker/base/diagnostics.hpp"

#include <algorithm>

#include "cooker/base/strings.hpp"

namespace kiln::cooker {

std::string to_string(const Diagnostic& diagnostic, bool has_color) {
    constexpr Names<4> labels = {"note:", "note:", "warning:", "error:"};
    constexpr Names<4> colors = {"\x1B[1;36m", "\x1B[1;36m", "\x1B[1;35m", "\x1B[1;31m"};
    const auto& [file, line] = diagnostic.where;
    std::string label(name_in(labels, diagnostic.severity));
    if (has_color) label = fmt::format("{}{}\x1B[0m", name_in(colors, diagnostic.severity), label);
    return fmt::format("{}{}: {} {}", file.empty() ? "kiln" : printable(to_utf8(file)),
                       line == 0 ? "" : fmt::format(":{}", line), label, printable(diagnostic.message));
}

CookError::CookError(std::vector<Diagnostic> diagnostics) : diagnostics_(std::move(diagnostics)) {
    for (const Diagnostic& diagnostic : diagnostics_) text_ += to_string(diagnostic) + "\n";
}

void throw_error(const Location& where, std::string message) {
    throw CookError({{Severity::error, where, std::move(message)}});
}

void fail(const fs::path& path, const Error& error) {
    const std::string prefix = to_utf8(path) + ": ";
    throw_error({path}, error.message.substr(error.message.starts_with(prefix) ? prefix.size() : 0));
}

std::vector<Diagnostic> current_errors(const Location& where) {
    try {
        throw;
    } catch (const CookError& error) {
        std::vector<Diagnostic> errors = error.diagnostics();
        for (Diagnostic& diagnostic : errors) {
            if (diagnostic.where.file.empty()) diagnostic.where = where;
        }
        return errors;
    } catch (const std::bad_alloc&) {
        return {{Severity::error, where, "out of memory"}};
    } catch (const fs::filesystem_error& error) {
        return {{Severity::error, error.path1().empty() ? where : Location{error.path1()}, error.code().message()}};
    } catch (const std::exception& error) {
        return {{Severity::error, where, error.what()}};
    }
}

void Warnings::add(Diagnostic diagnostic) {
    const std::lock_guard lock(mutex_);
    const auto [entry, is_new] = entries_.try_emplace({diagnostic.where.file, diagnostic.message}, diagnostic);
    if (diagnostic.where.line < entry->second.where.line) entry->second = std::move(diagnostic);
}

std::vector<Diagnostic> Warnings::sorted() const {
    const std::lock_guard lock(mutex_);
    std::vector<Diagnostic> all;
    for (const auto& [key, diagnostic] : entries_) all.push_back(diagnostic);
    std::ranges::stable_sort(all, {}, [](const Diagnostic& d) { return std::tie(d.where.file, d.where.line); });
    return all;
}

}  // namespace kiln::cooker
