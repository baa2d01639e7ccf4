// Writing files, each of which is either as it was or complete, whatever happens.
#pragma once

#include <deque>

#include "cooker/base/diagnostics.hpp"
#include "cooker/files/temporary_name.hpp"

namespace kiln::cooker {

/// The bytes must outlive it.
FileFiller filler_of(ByteSpan contents);

/// Replaces `path` as a whole, or throws and leaves it as it was. Creates missing folders.
void write_file(const fs::path& path, const FileFiller& fill);
void write_file(const fs::path& path, ByteSpan contents);

/// A complete file under a temporary name, beside the one that it is to replace. It goes unless it is committed.
class PendingFile {
public:
    /// Throws if it cannot be written. Creates missing folders.
    PendingFile(fs::path path, const FileFiller& fill);

    /// Puts it in place of `path`, or of what that links to. Throws if that fails.
    void commit() const;

private:
    fs::path path_;
    fs::path target_;
    TemporaryName temporary_;
};

using TextFiles = std::map<fs::path, std::string>;

/// Replaces a file and the texts that describe it, or throws and leaves all as they were. A text that has not changed
/// is left untouched, so that nothing which depends on it is rebuilt. `path` is replaced last, since a build system
/// takes that to mean that all is done.
void write_together(const fs::path& path, const FileFiller& fill, const TextFiles& texts);

/// Throws if two of the outputs are one file, or if one is among the inputs. An empty path is no output.
void refuse_to_overwrite(const std::vector<fs::path>& outputs, const std::set<fs::path>& inputs);

}  // namespace kiln::cooker
