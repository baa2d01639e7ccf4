// The input is an image file. It must be refused with a `CookError`, or read to what its header promises.
#include <cstdlib>

#include "cooker/texture/blocks/decode.hpp"
#include "cooker/texture/read/read.hpp"
#include "formats/texel_formats.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::byte* data, std::size_t size) {
    using namespace kiln;
    using namespace kiln::cooker;
    try {
        const ImageContents contents = read_image({"a", {"a"}, SharedBytes{{data, size}}}, TextureRole::color);
        const ContainerTexture* const ready = std::get_if<ContainerTexture>(&contents);
        if (ready == nullptr) return 0;
        const Texture* const texture = &ready->texture;
        const TextureRecord& shape = texture->shape;
        if (!has_valid_shape(shape) || texture->data.size() != level_offset(shape, shape.level_count)) std::abort();
        if (!can_decode(shape.format) || texture->data.size() > 1 << 16) return 0;
        const Surface surface = surface_of(shape, texture->data, 0, surface_count(shape, 0) - 1);
        is_high_range(shape.format) ? void(sample_floats(shape, surface)) : void(sample_bytes(shape, surface));
    } catch (const CookError& error) {
        if (error.diagnostics().empty()) std::abort();
    }
    return 0;
}
