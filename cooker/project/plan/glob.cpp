// A pattern is matched one step of its path at a time, so only the folders that could hold a match are listed.
#include "cooker/project/plan/glob.hpp"

#include "cooker/base/strings.hpp"

namespace kiln::cooker {
namespace {

std::vector<fs::path> names_in(const fs::path& folder) {
    Result<std::vector<fs::path>> names = list_folder(folder);
    if (!names) fail({folder}, "cannot read: {}", names.error().message);
    return *std::move(names);
}

class Walk {
public:
    Walk(const fs::path& base, const FileRules& rules, Plan& plan) : base_(base), rules_(rules), plan_(plan) {}

    std::set<fs::path> matches;

    void visit(const fs::path& relative, std::span<const std::string_view> parts) {
        const fs::path here = base_ / relative;
        if (parts.empty()) {
            const FileKind kind = status_of(here).kind;
            if (kind == FileKind::missing) {
                plan_.diagnostics.push_back({Severity::note, {here}, "skipped: this link leads nowhere"});
            } else if (kind != FileKind::folder) {
                matches.insert(relative);
            }
            return;
        }
        const fs::path folder = here.empty() ? "." : here;
        if (!is_folder(folder)) return;
        const std::string_view part = parts.front();
        if (part.empty() || part == ".") return visit(relative, parts.subspan(1));
        const fs::path named = folder / path_from_utf8(part);
        if (part.find_first_of("*?") == std::string_view::npos && is_present(named) && is_spelt_as_stored(named))
            return visit(relative / path_from_utf8(part), parts.subspan(1));

        require_inside_root(folder, rules_, {folder});
        plan_.dependencies.insert(folder);
        if (part == "**") return visit_subtree(relative, folder, parts);
        for (const fs::path& entry : names_in(folder)) {
            const std::string name = to_utf8(entry);
            if ((!name.starts_with('.') || part.starts_with('.')) && matches_wildcards(part, name))
                visit(relative / entry, parts.subspan(1));
        }
    }

private:
    void visit_subtree(const fs::path& relative, const fs::path& folder, std::span<const std::string_view> parts) {
        // A link back to a folder that is being walked would never end.
        const auto [open, is_new] = open_folders_.emplace(real_path(folder), parts.size());
        if (!is_new) return;
        visit(relative, parts.subspan(1));
        for (const fs::path& name : names_in(folder)) {
            if (is_folder(folder / name) && !to_utf8(name).starts_with('.') &&
                !is_present(folder / name / "CMakeCache.txt"))
                visit(relative / name, parts);
        }
        open_folders_.erase(open);
    }

    const fs::path& base_;
    const FileRules& rules_;
    Plan& plan_;
    std::set<std::pair<fs::path, std::size_t>> open_folders_;
};

}  // namespace

bool matches_wildcards(std::string_view pattern, std::string_view name) {
    const std::string wanted = to_lower(pattern);
    const std::string text = to_lower(name);
    std::size_t at = 0;
    std::size_t star = std::string::npos;
    for (std::size_t read = 0, resume = 0; read < text.size();) {
        if (at < wanted.size() && wanted[at] == '*') {
            star = at++;
            resume = read;
        } else if (at < wanted.size() && (wanted[at] == '?' || wanted[at] == text[read])) {
            ++read;
            // A question mark stands for a whole character, however many bytes that has.
            while (wanted[at] == '?' && read < text.size() && (text[read] & 0xC0) == 0x80) ++read;
            ++at;
        } else if (star != std::string::npos) {
            at = star + 1;
            read = ++resume;
        } else {
            return false;
        }
    }
    return wanted.find_first_not_of('*', at) == std::string::npos;
}

std::vector<fs::path> glob(const fs::path& base, std::string_view pattern, const FileRules& rules, Plan& plan) {
    std::string text(pattern);
    std::ranges::replace(text, '\\', '/');
    if (text == "**" || text.ends_with("/**")) text += "/*";
    const fs::path root = path_from_utf8(text).root_path();
    text.erase(0, to_utf8(root).size());
    Walk walk(base, rules, plan);
    walk.visit(root, split(text, '/'));
    return {walk.matches.begin(), walk.matches.end()};
}

}  // namespace kiln::cooker
