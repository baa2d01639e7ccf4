#include "cooker/files/sources.hpp"

#include "cooker/base/strings.hpp"

namespace kiln::cooker {
namespace {

bool is_inside_root(const fs::path& path, const FileRules& rules) {
    if (rules.root.empty()) return true;
    const fs::path relative = real_path(path).lexically_relative(real_path(rules.root));
    return !relative.empty() && *relative.begin() != "..";
}

bool is_url(std::string_view reference) {
    const std::size_t colon = reference.find("://");
    return colon != std::string_view::npos && colon > 1 && std::ranges::all_of(reference.substr(0, colon), [](char c) {
               return is_alphanumeric(c) || c == '+' || c == '-';
           });
}

/// Absolute on any system, not just this one.
bool looks_absolute(std::string_view reference) {
    return reference.starts_with('/') || (reference.size() > 2 && reference[1] == ':' && reference[2] == '/');
}

/// Letter case counts on every system, so that all find the same files and give the same warnings.
bool is_there(const fs::path& folder, const fs::path& relative) {
    if (!is_present(folder / relative)) return false;
    fs::path path = folder / relative.root_path();
    for (const fs::path& part : relative.relative_path()) {
        if (!is_spelt_as_stored(path /= part)) return false;
    }
    return true;
}

fs::path or_current(const fs::path& folder) {
    return folder.empty() ? "." : folder;
}

bool is_ascii(std::string_view text) {
    return std::ranges::all_of(text, [](unsigned char letter) { return letter < 0x80; });
}

constexpr std::string_view lfs_pointer_start = "version https://git-lfs.";

void refuse_lfs_pointer(ByteSpan start, const fs::path& path) {
    if (as_text(start).starts_with(lfs_pointer_start))
        fail({path}, "this is a Git LFS pointer, not the file itself; run 'git lfs pull'");
}

}  // namespace

void require_inside_root(const fs::path& path, const FileRules& rules, const Location& where) {
    if (!is_inside_root(path, rules)) fail(where, "'{}' is outside the --root folder", to_utf8(path));
}

SourceFile Sources::open(const fs::path& path) {
    require_inside_root(path, rules_, {path});
    const bool is_new = dependencies.insert(path).second;
    Result<SourceFile> file = rules_.snapshot->read(path);
    if (!file) fail({path}, "cannot read: {}", file.error().message);
    refuse_lfs_pointer(file->bytes.span, path);
    if (is_new) bytes_read += file->bytes.span.size();
    return *std::move(file);
}

SourceFile Sources::open_without_bytes(const fs::path& path) {
    require_inside_root(path, rules_, {path});
    dependencies.insert(path);
    const Result<File> file = File::open(path);
    if (!file) fail({path}, "cannot read: {}", file.error().message);
    if (const auto start = read_part(*file, 0, lfs_pointer_start.size())) refuse_lfs_pointer(start->span, path);
    const std::optional<Hash> hash = rules_.snapshot->hash(path);
    if (!hash) fail({path}, "cannot read: the file changed while it was being read");
    return {path, {}, *hash};
}

std::optional<SourceFile> Sources::find(std::string_view reference, const Location& from, Search search) {
    std::optional<SourceFile>& found = follow(reference, from, search);
    if (found) found = open(found->path);
    return found;
}

std::optional<SourceFile>& Sources::follow(std::string_view reference, const Location& from, Search search) {
    std::optional<SourceFile> found;
    const std::optional<Match> match = resolve(reference, from, search);
    if (match && is_file(match->path)) {
        require_inside_root(match->path, rules_, {match->path});
        found = {match->path, {}};
    } else if (match && search != Search::other_path) {
        fail(from, "'{}' is not a regular file", excerpt(reference));
    }
    return lookups.emplace_back(Lookup{from.file, std::string(reference), search, found, match && match->is_guess})
        .found;
}

void Sources::depend_on(const fs::path& path) {
    dependencies.insert(path);
    if (is_file(path) && is_inside_root(path, rules_)) rules_.snapshot->hash(path);
}

std::set<fs::path> Sources::optional_images() const {
    // An image that an earlier release did not find was an asset of its own, whose id must still resolve.
    const auto is_optional = [](const Lookup& lookup) {
        return lookup.search == Search::optional_image || lookup.search == Search::other_path ||
               (lookup.is_guess && !is_ascii(lookup.reference));
    };
    std::set<fs::path> paths;
    for (const Lookup& lookup : lookups) {
        if (lookup.found && is_optional(lookup)) paths.insert(lookup.found->path);
    }
    for (const Lookup& lookup : lookups) {
        if (lookup.found && !is_optional(lookup)) paths.erase(lookup.found->path);
    }
    return paths;
}

std::optional<Sources::Match> Sources::resolve(std::string_view reference, const Location& from, Search search) {
    std::string text(reference.substr(reference.starts_with("file://") ? 7 : 0));
    const bool is_silent = search == Search::other_path;
    const bool is_optional = is_silent || search == Search::optional_image;
    if (is_url(text) && is_optional) return std::nullopt;
    if (is_url(text)) fail(from, "'{}' is a URL; kiln reads only local files", excerpt(reference));
    if (text.empty() || text.size() > 4096 || text.find('\0') != std::string::npos) return std::nullopt;
    std::ranges::replace(text, '\\', '/');
    const fs::path path = path_from_utf8(text);

    const bool is_include = search == Search::quoted_include || search == Search::angled_include;
    std::vector<fs::path> folders;
    if (search != Search::angled_include) folders.push_back(from.file.parent_path());
    if (is_include) folders.insert(folders.end(), rules_.include_folders.begin(), rules_.include_folders.end());

    // On Windows, merely asking for a path that starts with two slashes would reach out to another machine.
    for (const fs::path& folder : text.starts_with("//") ? std::vector<fs::path>() : folders) {
        if (std::optional<fs::path> match = match_exactly(folder, path)) return Match{*match, false};
    }

    // Guesses: another letter case or spelling of accents, and for a model's files, ever shorter tails of the path.
    const std::vector<std::string_view> parts = split(text, '/');
    const std::size_t first_tail = looks_absolute(text) ? 1 : 0;
    for (std::size_t skip = first_tail; skip < (is_include ? 1 : parts.size()); ++skip) {
        if (parts[skip].empty()) continue;
        for (const fs::path& folder : folders) {
            if (std::optional<fs::path> match =
                    match_any_case(folder, path_from_utf8(join(std::span(parts).subspan(skip), "/")))) {
                if (!is_silent)
                    warnings.add({severity_of(search), from,
                                  fmt::format("'{}' is not there; using '{}'", reference,
                                              to_utf8(match->lexically_relative(folder)))});
                return Match{*match, true};
            }
        }
    }
    if (!is_optional && !folders.empty() && !is_inside_root(folders.front() / path, rules_)) {
        fail(from, "'{}' is outside the --root folder", excerpt(reference));
    }
    return std::nullopt;
}

std::optional<fs::path> Sources::match_exactly(const fs::path& base, const fs::path& relative) {
    const fs::path path = base / relative;
    if (!is_inside_root(path, rules_)) return std::nullopt;
    const bool is_missing = !is_present(path);
    if (!is_missing && is_there(base, relative)) return path;
    if (is_missing) rules_.snapshot->expect_missing(path);
    fs::path folder = path.parent_path();
    while (folder.has_relative_path() && !is_present(folder)) folder = folder.parent_path();
    if (folder.empty() || folder != folder.root_path()) dependencies.insert(or_current(folder));
    return std::nullopt;
}

std::optional<fs::path> Sources::match_any_case(const fs::path& folder, const fs::path& relative) {
    if (relative.has_root_path()) return std::nullopt;
    fs::path path = folder;
    for (const fs::path& part : relative) {
        if (!is_inside_root(path / part, rules_)) return std::nullopt;
        if (is_there(path, part)) {
            path /= part;
            continue;
        }
        const Result<const FolderListing*> listing = rules_.snapshot->list(or_current(path));
        if (!listing) return std::nullopt;
        dependencies.insert(or_current(path));
        const fs::path* const best = (*listing)->find_folded(part);
        if (best == nullptr) return std::nullopt;
        path /= *best;
    }
    return is_inside_root(path, rules_) ? std::optional(path) : std::nullopt;
}

}  // namespace kiln::cooker
