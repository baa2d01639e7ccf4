// Declaring options of kiln's kinds to CLI11.
#pragma once

#include <CLI/CLI.hpp>

#include "cooker/base/diagnostics.hpp"
#include "cooker/base/strings.hpp"

namespace kiln::cooker {

using Strings = std::vector<std::string>;

inline CLI::Option* add_path(CLI::App& command, const char* name, fs::path& path, const char* type, const char* help) {
    return command
        .add_option_function<std::string>(
            name, [&path](const std::string& text) { path = path_from_utf8(text); }, help)
        ->type_name(type);
}

/// Of a path that cannot be done without.
inline CLI::Option* require(CLI::Option* path) {
    return path->required()->check(
        [](const std::string& text) { return std::string(text.empty() ? "the path is empty" : ""); });
}

inline CLI::Option* add_paths(CLI::App& command, const char* name, std::vector<fs::path>& paths, const char* help) {
    const auto assign = [&paths](const Strings& texts) {
        std::ranges::transform(texts, std::back_inserter(paths), path_from_utf8);
    };
    return command.add_option_function<Strings>(name, assign, help)->type_name("")->take_all();
}

template <class Enum>
Enum choice_named(const std::string& option, std::span<const std::string_view> names, const std::string& text) {
    const std::optional<Enum> named = enum_named<Enum>(names, text);
    if (!named) throw CLI::ValidationError(option, fmt::format("'{}' is not one of {}", text, join(names)));
    return *named;
}

/// The choice that `value` holds now follows the help, as the default.
template <class Enum>
CLI::Option* add_choice(CLI::App& command, const char* name, Enum& value, std::span<const std::string_view> names,
                        const char* help) {
    const auto assign = [&value, name, names](const std::string& text) {
        value = choice_named<Enum>(name, names, text);
    };
    return command.add_option_function<std::string>(name, assign, fmt::format("{} ({})", help, name_in(names, value)))
        ->type_name(join(names, "|"));
}

template <class Value, class Number>
CLI::Option* add_number(CLI::App& command, const char* name, Value& value, Number min, Number max, const char* help) {
    const auto assign = [&value, name, min, max](Number number) {
        if (!(number >= min && number <= max))
            throw CLI::ValidationError(name, fmt::format("must be from {} to {}", min, max));
        value = number;
    };
    return command.add_option_function<Number>(name, assign, help)->type_name("N");
}

}  // namespace kiln::cooker
