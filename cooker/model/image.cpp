#include "cooker/model/image.hpp"

namespace kiln::cooker {

std::uint64_t Image::source_size() const {
    std::uint64_t size = bytes ? bytes->span.size() : 0;
    for (const ImagePart& part : parts) size += part.image.source_size();
    return size;
}

Hash Image::contents() const {
    Hasher hasher;
    hasher.add(bytes.has_value(), bytes.value_or(SharedBytes()).span, composition, factors.diffuse, factors.specular,
               factors.glossiness);
    for (const auto& [image, pick, is_inverted, strength] : parts)
        hasher.add(image.contents(), image.name.empty(), pick, is_inverted, strength);
    return hasher.finish();
}

}  // namespace kiln::cooker
