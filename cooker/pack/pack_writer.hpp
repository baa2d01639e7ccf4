#pragma once

#include "cooker/pack/bundle.hpp"

namespace kiln::cooker {

/// The bytes of a pack file. They stay in parts, so that bulk data is never copied.
struct PackImage {
    std::vector<SharedBytes> parts;

    [[nodiscard]] std::vector<ByteSpan> spans() const;
    [[nodiscard]] Bytes joined() const;
};

/// Lays out a bundle whose blocks are all encoded. Throws if two assets have one name.
PackImage build_pack(Bundle bundle);

}  // namespace kiln::cooker
