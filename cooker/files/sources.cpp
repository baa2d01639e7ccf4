#include "cooker/files/sources.hpp"

#include <utf8proc.h>

#include "cooker/base/strings.hpp"

namespace kiln::cooker {
namespace {

/// Smaller files are copied. That is quicker than faulting their pages in, and a process may hold only so many
/// mappings.
constexpr std::size_t smallest_mapped_file = std::size_t{4} << 20;

constexpr std::size_t max_prefetched = std::size_t{64} << 20;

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

/// The same for names that differ only in letter case, or in whether an accent is a character of its own.
std::string folded(const fs::path& name) {
    const std::string text = to_utf8(name);
    utf8proc_uint8_t* mapped = nullptr;
    const utf8proc_ssize_t size = utf8proc_map(as_uchars(bytes_of(text)), std::ssize(text), &mapped,
                                               static_cast<utf8proc_option_t>(UTF8PROC_DECOMPOSE | UTF8PROC_CASEFOLD));
    const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> owner(mapped, std::free);
    return size < 0 ? text : std::string(mapped, mapped + size);
}

bool is_ascii(std::string_view text) {
    return std::ranges::all_of(text, [](unsigned char letter) { return letter < 0x80; });
}

}  // namespace

void require_inside_root(const fs::path& path, const FileRules& rules, const Location& where) {
    if (!is_inside_root(path, rules)) fail(where, "'{}' is outside the --root folder", to_utf8(path));
}

Result<SharedBytes> read_file(const fs::path& path, bool copy) {
    const Result<File> file = File::open(path);
    if (!file) return file.error();
    if (const std::uint64_t size = file->size(); copy || size < smallest_mapped_file) {
        const std::optional<SharedBytes> bytes = read_part(*file, 0, size);
        if (!bytes) return Error{ErrorCode::io, "the file changed while it was being read"};
        return *bytes;
    }
    const Result<FileMapping> mapping = map_file(path);
    if (!mapping) return mapping.error();
    prefetch_now(mapping->bytes.first(std::min(mapping->bytes.size(), max_prefetched)));
    return SharedBytes{mapping->bytes, mapping->owner};
}

std::optional<SharedBytes> read_part(const File& file, std::uint64_t offset, std::size_t size) {
    const std::shared_ptr<std::byte[]> bytes(new std::byte[size]);
    const std::span all(bytes.get(), size);
    return file.read(offset, all) ? std::optional(SharedBytes{all, bytes}) : std::nullopt;
}

std::optional<Hash> hash_file(const fs::path& path) {
    const Result<File> file = File::open(path);
    if (!file) return std::nullopt;
    const std::uint64_t size = file->size();
    std::uint64_t done = 0;
    std::array<std::byte, 64 << 10> buffer;
    const Hash hash = hash_parts([&] {
        const std::span part(buffer.data(), std::min<std::uint64_t>(buffer.size(), size - done));
        if (!file->read(done, part)) return ByteSpan();
        done += part.size();
        return ByteSpan(part);
    });
    return done == size ? std::optional(hash) : std::nullopt;
}

SourceFile Sources::open(const fs::path& path) {
    require_inside_root(path, rules_, {path});
    const bool is_new = dependencies.insert(path).second;
    Result<SharedBytes> bytes = read_file(path, rules_.files_may_change);
    if (!bytes) fail({path}, "cannot read: {}", bytes.error().message);
    if (as_text(bytes->span).starts_with("version https://git-lfs.")) {
        fail({path}, "this is a Git LFS pointer, not the file itself; run 'git lfs pull'");
    }
    if (is_new) bytes_read += bytes->span.size();
    return {path, *std::move(bytes)};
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
    if (is_there(base, relative)) return path;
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
        const Result<std::vector<fs::path>> names = list_folder(or_current(path));
        if (!names) return std::nullopt;
        dependencies.insert(or_current(path));
        const std::string wanted = folded(part);
        std::optional<fs::path> best;
        for (const fs::path& name : *names) {
            if (folded(name) == wanted && (!best || name < *best)) best = name;
        }
        if (!best) return std::nullopt;
        path /= *best;
    }
    return is_inside_root(path, rules_) ? std::optional(path) : std::nullopt;
}

}  // namespace kiln::cooker
