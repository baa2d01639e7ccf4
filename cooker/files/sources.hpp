// The one way in which the cooker finds and reads the user's files.
#pragma once

#include <optional>

#include "cooker/base/diagnostics.hpp"
#include "cooker/files/snapshot.hpp"

namespace kiln::cooker {

struct FileRules {
    fs::path root;  ///< If set, nothing outside this folder is read.
    std::vector<fs::path> include_folders;
    bool must_outlive_crash =
        false;  ///< As a cook that watches must. What may crash is tried in another process first.
    std::shared_ptr<FileSnapshot> snapshot = std::make_shared<FileSnapshot>();  ///< Each cook has its own.
};

enum class Search : std::uint8_t {
    beside,          ///< What a model refers to. If it is not there, shorter tails of the path are tried.
    quoted_include,  ///< Beside the including file, then in the include folders.
    angled_include,  ///< In the include folders.

    /// As `beside`, for an image that a material can do without. A guess is only a note, and in a folder cook the image
    /// remains an asset of its own.
    optional_image,

    /// As `optional_image`, for one more place where a missing image may be. It neither warns nor throws.
    other_path,
};

/// Of a guess or a miss.
constexpr Severity severity_of(Search search) {
    return search == Search::optional_image ? Severity::note : Severity::warning;
}

/// One reference that was followed. A cached result holds as long as each of these finds the same again.
struct Lookup {
    fs::path from;
    std::string reference;
    Search search = Search::beside;
    std::optional<SourceFile> found;
    bool is_guess = false;
};

/// Throws unless `path` is inside the root, links resolved.
void require_inside_root(const fs::path& path, const FileRules& rules, const Location& where);

/// Reads the files of one asset, and remembers what a rebuild depends on. For one thread at a time.
class Sources {
public:
    Sources(const FileRules& rules, Warnings& collector) : warnings(collector), rules_(rules) {}

    /// Reads a file that the user named. Throws if it cannot be read or is a Git LFS pointer.
    SourceFile open(const fs::path& path);

    /// The same, but only hashes it.
    SourceFile open_without_bytes(const fs::path& path);

    /// Follows a reference in the file `from`, and warns if that took a guess. Empty if there is no such file.
    /// Throws for a URL, a device, a pipe, and a path that leaves the root.
    std::optional<SourceFile> find(std::string_view reference, const Location& from, Search search = Search::beside);

    /// Like `find`, but reads nothing. Returns the new lookup's file, which has no bytes.
    std::optional<SourceFile>& follow(std::string_view reference, const Location& from, Search search);

    /// For a file that another program has read.
    void depend_on(const fs::path& path);

    /// The files that were found in no other way than as optional images.
    [[nodiscard]] std::set<fs::path> optional_images() const;

    [[nodiscard]] const FileRules& rules() const { return rules_; }

    Warnings& warnings;
    std::vector<Lookup> lookups;
    std::set<fs::path> dependencies;  ///< Files that were read, and folders where a new file would change the result.
    std::uint64_t bytes_read = 0;
    bool is_complete = true;    ///< False if another program read files that `lookups` may lack.
    bool skips_images = false;  ///< For a model of which only the nodes and the geometry are wanted.

private:
    struct Match {
        fs::path path;
        bool is_guess;
    };

    std::optional<Match> resolve(std::string_view reference, const Location& from, Search search);
    std::optional<fs::path> match_exactly(const fs::path& base, const fs::path& relative);
    std::optional<fs::path> match_any_case(const fs::path& folder, const fs::path& relative);

    const FileRules& rules_;
};

}  // namespace kiln::cooker
