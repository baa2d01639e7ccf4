#include "cooker/generate/depfile.hpp"

#include <kiln/format/container.hpp>

#include "cooker/base/strings.hpp"

namespace kiln::cooker {
namespace {

std::string escaped(const fs::path& path) {
    // Build tools remove `..` by its spelling, which is wrong after a symbolic link.
    const bool climbs = std::ranges::find(path, fs::path("..")) != path.end();
    std::string name =
        to_utf8(climbs ? fs::weakly_canonical(fs::absolute(path)) : fs::absolute(path).lexically_normal());
    if (name.size() > 1 && name.ends_with('/')) name.pop_back();
    std::string text;
    for (const char letter : name) {
        if (letter == '\n' || letter == '\r' || letter == '\t')
            fail({path}, "a depfile cannot hold a name with a tab or a line break; rename the file");
        if (letter == ' ' || letter == '#') text += '\\';
        if (letter == '$') text += '$';
        text += letter;
    }
    return text;
}

}  // namespace

std::set<fs::path> link_awkward_paths(const std::set<fs::path>& paths, const fs::path& folder) {
    std::set<fs::path> plain;
    for (const fs::path& path : paths) {
        const fs::path target = fs::absolute(path);
        const std::string name = to_utf8(target.relative_path());
        const fs::path link = folder / fmt::format("{:016x}", hash_name(to_utf8(target)));
        const bool is_awkward = name.find_first_of("#$%&'\"*?:;<>=[]^`|\\\t\r\n") != std::string::npos;
        std::error_code error;
        if (is_awkward && !fs::is_symlink(link, error)) {
            fs::create_directories(folder, error);
            fs::is_directory(target) ? fs::create_directory_symlink(target, link, error)
                                     : fs::create_symlink(target, link, error);
        }
        plain.insert(is_awkward && !error ? link : path);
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

}  // namespace kiln::cooker
