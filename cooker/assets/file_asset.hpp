#pragma once

#include "cooker/files/snapshot.hpp"
#include "cooker/pack/bundle.hpp"
#include "cooker/pack/store/spill_store.hpp"

namespace kiln::cooker {

struct FileContext {
    std::string_view name;
    Compression compression;
    bool may_share_chunks;  ///< Those are compressed as the whole pack is.
    SpillStore& spill_store;
};

/// Holds a few megabytes of the file at a time. `file` has no bytes, and it is an error if they differ from its hash.
Bundle cook_file(const SourceFile& file, const FileContext& context);

}  // namespace kiln::cooker
