#include "cooker/generate/depfile.hpp"

#include <kiln/format/container.hpp>

#include "cooker/base/strings.hpp"
#include "cooker/files/file_system.hpp"

namespace kiln::cooker {
namespace {

std::string listed_name(const fs::path& path) {
    // Build tools remove `..` by its spelling, which is wrong after a symbolic link.
    const bool climbs = std::ranges::find(path, fs::path("..")) != path.end();
    std::string name = to_utf8(climbs ? real_path(path) : fs::absolute(path).lexically_normal());
    if (name.size() > 1 && name.ends_with('/')) name.pop_back();
    if (name.find_first_of("\n\r\t") != std::string::npos)
        fail({path}, "a depfile cannot hold a name with a tab or a line break; rename the file");
    return name;
}

std::string escaped(const fs::path& path) {
    std::string text;
    for (const char letter : listed_name(path)) {
        if (letter == ' ' || letter == '#') text += '\\';
        if (letter == '$') text += '$';
        text += letter;
    }
    return text;
}

bool is_unescapable_path(const fs::path& path) {
    return to_utf8(fs::absolute(path).relative_path()).find_first_of("#$%&'\"*?:;<>=[]^`|\\\t\r\n") !=
           std::string::npos;
}

}  // namespace

std::string take_unescapable_paths(std::set<fs::path>& paths) {
    std::string lines;
    for (const fs::path& path : paths) lines += is_unescapable_path(path) ? listed_name(path) + '\n' : "";
    std::erase_if(paths, is_unescapable_path);
    return lines;
}

std::set<fs::path> link_unescapable_paths(const std::set<fs::path>& paths, const fs::path& folder) {
    std::set<fs::path> plain;
    for (const fs::path& path : paths) {
        const fs::path target = fs::absolute(path);
        const fs::path link = folder / fmt::format("{:016x}", hash_name(to_utf8(target)));
        const bool is_unescapable = is_unescapable_path(target);
        std::error_code error;
        if (is_unescapable && !fs::is_symlink(link, error)) {
            fs::create_directories(folder, error);
            fs::is_directory(target) ? fs::create_directory_symlink(target, link, error)
                                     : fs::create_symlink(target, link, error);
        }
        plain.insert(is_unescapable && !error ? link : path);
    }
    return plain;
}

std::string generate_depfile(const fs::path& target, const std::set<fs::path>& dependencies) {
    std::set<std::string> names;
    for (const fs::path& path : dependencies) names.insert(escaped(path));
    std::string text = escaped(target) + ":";
    for (const std::string& name : names) text += " \\\n  " + name;
    return text + "\n";
}

std::string with_missing_prerequisite(std::string_view rule, const fs::path& missing) {
    return fmt::format("{0} \\\n  {1}\n{1}:\n", trim(rule), escaped(missing));
}

}  // namespace kiln::cooker
