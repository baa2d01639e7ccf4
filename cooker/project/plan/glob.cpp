// A pattern is matched one step of its path at a time, so only the folders that could hold a match are listed.
#include "cooker/project/plan/glob.hpp"

#include "cooker/base/strings.hpp"

namespace kiln::cooker {
namespace {

bool is_hidden(const fs::path& path) {
    return to_utf8(path.filename()).starts_with('.');
}

/// In a folder that has `name` as it is spelt, other spellings do not count.
void prefer_exact_spelling(std::vector<fs::path>& matches, const fs::path& name) {
    std::set<fs::path> folders;
    for (const fs::path& match : matches) {
        if (match.filename() == name) folders.insert(match.parent_path());
    }
    std::erase_if(matches, [&](const fs::path& match) {
        return match.filename() != name && folders.contains(match.parent_path());
    });
}

}  // namespace

fs::path Glob::located(const fs::path& relative) const {
    const fs::path path = base_ / relative;
    return path.empty() ? "." : path;
}

const FolderListing& Glob::list(const fs::path& folder) {
    const fs::path path = located(folder);
    require_inside_root(path, rules_, {path});
    plan_.dependencies.insert(path);
    const Result<const FolderListing*> listing = rules_.snapshot->list(path);
    if (!listing) fail({path}, "cannot read: {}", listing.error().message);
    return **listing;
}

const NameIndex& Glob::entries_of(FolderSet& set) {
    if (set.entries) return *set.entries;
    std::vector<fs::path> paths;
    for (const fs::path& folder : set.folders) {
        for (const fs::path& name : list(folder).names) paths.push_back(folder / name);
    }
    return set.entries.emplace(std::move(paths));
}

std::vector<fs::path> Glob::match_step(FolderSet& set, std::string_view step) {
    const fs::path name = path_from_utf8(step);
    std::vector<fs::path> matches;
    if (step == "..") {
        for (const fs::path& folder : set.folders) matches.push_back(folder / name);
        return matches;
    }
    const bool is_plain = step.find_first_of("*?") == std::string_view::npos;
    // A plain path depends on no folder.
    if (is_plain && set.folders.size() == 1) {
        const fs::path path = located(set.folders[0] / name);
        if (is_present(path) && is_spelt_as_stored(path)) return {set.folders[0] / name};
    }
    matches = entries_of(set).match(step);
    if (!step.starts_with('.')) std::erase_if(matches, is_hidden);
    if (is_plain) prefer_exact_spelling(matches, name);
    return matches;
}

void Glob::add_subtree(const fs::path& folder, std::set<fs::path>& open, std::vector<fs::path>& folders) {
    const FolderListing& listing = list(folder);
    // A link back to a folder that is being walked would never end.
    const auto [place, is_new] = open.insert(real_path(located(folder)));
    if (!is_new) return;
    folders.push_back(folder);
    for (const fs::path& name : listing.names) {
        const fs::path path = located(folder / name);
        if (!is_hidden(name) && is_folder(path) && !is_present(path / "CMakeCache.txt"))
            add_subtree(folder / name, open, folders);
    }
    open.erase(place);
}

std::vector<fs::path> Glob::match_folders(FolderSet& set, std::string_view step) {
    std::vector<fs::path> folders;
    if (step != "**") {
        folders = match_step(set, step);
        std::erase_if(folders, [&](const fs::path& path) { return !is_folder(located(path)); });
        return folders;
    }
    std::set<fs::path> open;
    for (const fs::path& folder : set.folders) add_subtree(folder, open, folders);
    std::ranges::sort(folders);
    folders.erase(std::ranges::unique(folders).begin(), folders.end());
    return folders;
}

std::vector<fs::path> Glob::match(std::string_view pattern) {
    std::string text(pattern);
    std::ranges::replace(text, '\\', '/');
    if (text == "**" || text.ends_with("/**")) text += "/*";
    const fs::path root = path_from_utf8(text).root_path();
    std::string walked = to_utf8(root);
    const std::vector<std::string_view> steps = split(std::string_view(text).substr(walked.size()), '/');

    FolderSet* set = &sets_.try_emplace(walked, FolderSet{{root}}).first->second;
    for (const std::string_view step : std::span(steps).first(steps.size() - 1)) {
        if (step.empty() || step == ".") continue;
        walked.append(step) += '/';
        if (!sets_.contains(walked)) sets_.emplace(walked, FolderSet{match_folders(*set, step)});
        set = &sets_.at(walked);
        if (set->folders.empty()) return {};
    }
    if (steps.back().empty() || steps.back() == ".") return {};

    std::set<fs::path> files;
    for (const fs::path& match : match_step(*set, steps.back())) {
        const FileKind kind = status_of(base_ / match).kind;
        if (kind == FileKind::missing) {
            plan_.diagnostics.push_back({Severity::note, {base_ / match}, "skipped: this link leads nowhere"});
        } else if (kind != FileKind::folder) {
            files.insert(match);
        }
    }
    return {files.begin(), files.end()};
}

std::vector<fs::path> Glob::match_plain_files(std::string pattern, const OwnFiles& own) {
    if (is_folder(base_ / path_from_utf8(pattern))) pattern += "/**";
    std::vector<fs::path> files = match(pattern);
    if (pattern.find_first_of("*?") == std::string::npos) return files;
    std::erase_if(files, [&](const fs::path& file) {
        fs::path place = base_;
        return std::ranges::any_of(file, [&](const fs::path& step) { return own.contains(place /= step); });
    });
    return files;
}

}  // namespace kiln::cooker
