#include "cooker/texture/read/libraries/libraries.hpp"

namespace kiln::cooker {

ImageContents read_with_library(ImageLibrary library, const ImageFile& file, TextureRole role) {
    if (library == ImageLibrary::webp) return read_webp(file);
    if (library == ImageLibrary::exr) return read_exr(file);
    return read_tiff(file, role);
}

}  // namespace kiln::cooker
