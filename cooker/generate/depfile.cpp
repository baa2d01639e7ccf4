#include "cooker/generate/depfile.hpp"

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

std::string generate_depfile(const fs::path& target, const std::set<fs::path>& dependencies) {
    std::set<std::string> names;
    for (const fs::path& path : dependencies) names.insert(escaped(path));
    std::string text = escaped(target) + ":";
    for (const std::string& name : names) text += " \\\n  " + name;
    return text + "\n";
}

}  // namespace kiln::cooker
