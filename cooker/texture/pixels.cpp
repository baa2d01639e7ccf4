#include "cooker/texture/pixels.hpp"

#include <stb_image.h>
#include <stb_image_write.h>

#include <algorithm>
#include <climits>

namespace kiln::cooker {
namespace {

/// A 1-bit PNG of one colour comes close to this.
constexpr std::uint64_t max_texels_per_byte = 8500;

int size_of(ByteSpan file) {
    return static_cast<int>(std::min<std::size_t>(file.size(), INT_MAX));
}

template <class Texel, class Decode>
Pixels<Texel> decode_with(Decode decode, ByteSpan file, std::string_view name, const Location& where) {
    int width = 0;
    int height = 0;
    int channels = 0;
    if (stbi_info_from_memory(as_uchars(file), size_of(file), &width, &height, &channels) == 0) {
        fail(where, "image '{}' is damaged, or is not PNG, JPEG, TGA, BMP, HDR, KTX2 or DDS", name);
    }
    // A BMP whose rows start at the top has a negative height.
    const auto across = static_cast<std::uint64_t>(std::abs(std::int64_t{width}));
    const auto down = static_cast<std::uint64_t>(std::abs(std::int64_t{height}));
    if (across - 1 >= max_image_size || down - 1 >= max_image_size)
        fail(where, "image '{}' is {} by {}; the limit is {}", name, across, down, max_image_size);
    if (across * down > file.size() * max_texels_per_byte)
        fail(where, "image '{}' is cut short: {} bytes cannot hold {} by {} texels", name, file.size(), across, down);

    const std::unique_ptr<void, decltype(&stbi_image_free)> data(
        decode(as_uchars(file), size_of(file), &width, &height, &channels, 4), &stbi_image_free);
    if (!data) fail(where, "image '{}' is damaged or cut short", name);
    Pixels<Texel> pixels(static_cast<std::uint32_t>(width), static_cast<std::uint32_t>(height));
    std::copy_n(static_cast<const Texel*>(data.get()), pixels.texels.size(), pixels.texels.begin());
    return pixels;
}

}  // namespace

bool is_hdr_image(ByteSpan file) {
    return stbi_is_hdr_from_memory(as_uchars(file), size_of(file)) != 0;
}

Pixels<Rgba8> decode_image(ByteSpan file, std::string_view name, const Location& where) {
    return decode_with<Rgba8>(stbi_load_from_memory, file, name, where);
}

Pixels<glm::vec4> decode_hdr_image(ByteSpan file, std::string_view name, const Location& where) {
    return decode_with<glm::vec4>(stbi_loadf_from_memory, file, name, where);
}

Bytes encode_png(const Pixels<Rgba8>& pixels) {
    Bytes file;
    const auto write = [](void* to, void* data, int size) {
        append(*static_cast<Bytes*>(to), {static_cast<const std::byte*>(data), static_cast<std::size_t>(size)});
    };
    if (stbi_write_png_to_func(write, &file, static_cast<int>(pixels.width), static_cast<int>(pixels.height), 4,
                               pixels.texels.data(), 0) == 0) {
        throw std::bad_alloc();
    }
    return file;
}

}  // namespace kiln::cooker
