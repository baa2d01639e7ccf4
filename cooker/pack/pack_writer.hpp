#pragma once

#include "cooker/pack/bundle.hpp"
#include "cooker/pack/store/spool.hpp"

namespace kiln::cooker {

/// The bytes of a pack file. They stay in parts, so that bulk data need never be in memory all at once.
struct PackImage {
    Bytes metadata;
    std::vector<SharedParcel> chunks;

    /// As `write_file` does. Throws `LostParcel` too.
    void write(const fs::path& path) const;

    [[nodiscard]] Bytes joined() const;
};

/// Lays out a bundle whose blocks are all encoded. Throws if two assets have one name.
PackImage build_pack(Bundle bundle, Spool& spool);

}  // namespace kiln::cooker
