#include "cooker/texture/read/libraries/libraries.hpp"

#include "cooker/base/features.hpp"

namespace kiln::cooker {

ImageContents read_with_library(ImageLibrary library, const ImageFile& file, [[maybe_unused]] TextureRole role) {
    if (library == ImageLibrary::basis) {
        if constexpr (KILN_WITH_BASIS) return read_basis(file, role);
        file.refuse(needs_library("Basis Universal's transcoder", "KILN_WITH_BASIS") +
                    " -DKILN_BASIS_DIR=<its source folder>");
    }
    if (library == ImageLibrary::webp) {
        if constexpr (KILN_WITH_WEBP) return read_webp(file);
        file.refuse(needs_library("libwebp", "KILN_WITH_WEBP"));
    }
    if (library == ImageLibrary::exr) {
        if constexpr (KILN_WITH_OPENEXR) return read_exr(file);
        file.refuse(needs_library("OpenEXR", "KILN_WITH_OPENEXR"));
    }
    if constexpr (KILN_WITH_TIFF) return read_tiff(file, role);
    file.refuse(needs_library("libtiff", "KILN_WITH_TIFF"));
}

}  // namespace kiln::cooker
