#pragma once

#include "cooker/files/output.hpp"
#include "cooker/pack/bundle.hpp"
#include "cooker/pack/store/spill_store.hpp"

namespace kiln::cooker {

/// The bytes of a pack file. They stay in parts, so that bulk data need never be in memory all at once.
struct PackImage {
    Bytes metadata;
    std::vector<SharedBuffer> chunks;

    /// As `write_together` does. Throws `BackingFileError` too.
    void write(const fs::path& path, const TextFiles& texts = {}) const;

    [[nodiscard]] Bytes joined() const;
};

/// Lays out a bundle whose groups are all encoded. Throws if two assets have one name.
PackImage build_pack(Bundle bundle, SpillStore& spill_store);

}  // namespace kiln::cooker
