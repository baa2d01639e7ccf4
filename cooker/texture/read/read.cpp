#include "cooker/base/threads/memory_claims.hpp"
#include "cooker/texture/blocks/decode.hpp"
#include "cooker/texture/ktx2.hpp"
#include "cooker/texture/read/readers.hpp"
#include "formats/texel_formats.hpp"

namespace kiln::cooker {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view ktx1_start = "\xABKTX 11\xBB\r\n\x1A\n";
constexpr std::string_view dds_start = "DDS ";
constexpr std::string_view exr_start = "v/1\x01";
constexpr std::string_view webp_start = "RIFF";
constexpr std::string_view png_start = "\x89PNG\r\n\x1A\n";
constexpr std::string_view jpeg_start = "\xFF\xD8";
constexpr std::string_view bmp_start = "BM";
constexpr Names<4> tiff_starts = {"II*\0"sv, "MM\0*"sv, "II+\0"sv, "MM\0+"sv};

/// The levels, their encoded form and its chunks take about this many times the memory of an image.
constexpr std::uint64_t copies_while_cooking = 6;

}  // namespace

void ImageFile::claim_for(std::uint64_t texel_count, DynamicRange range) const {
    const bool has_floats = range == DynamicRange::high || role_ == TextureRole::height;
    claim_memory(texel_count * (has_floats ? sizeof(glm::vec4) : sizeof(Rgba8)) * copies_while_cooking);
}

void ImageFile::check_size(std::uint64_t width, std::uint64_t height, std::uint64_t max_texels_per_byte,
                           DynamicRange range) const {
    require(width != 0 && height != 0, "is damaged: it has no texels");
    if (std::max(width, height) > max_image_size)
        refuse(fmt::format("is {} by {}; the limit is {}", width, height, max_image_size));
    if (width * height / max_texels_per_byte > bytes.size())
        refuse(fmt::format("is cut short: {} bytes cannot hold {} by {} texels", bytes.size(), width, height));
    claim_for(width * height, range);
}

void ImageFile::check_shape(const TextureRecord& shape) const {
    if (std::max(shape.width, shape.height) > max_texture_size)
        refuse(fmt::format("is {} by {}; the limit is {}", shape.width, shape.height, max_texture_size));
    require(shape.depth == 0 || shape.layer_count == 1, "is an array or a cube of volumes, which Vulkan lacks");
    if (std::max(shape.layer_count, shape.depth) > max_texture_layers)
        refuse(fmt::format("has {} layers or slices; the limit is {}", surface_count(shape, 0), max_texture_layers));
    require(has_valid_shape(shape), "has an impossible size or level count");
    claim_for(std::uint64_t{shape.width} * shape.height * surface_count(shape, 0),
              is_high_range(shape.format) ? DynamicRange::high : DynamicRange::low);
}

bool is_image_file(const fs::path& path) {
    return contains(Names<8>{".png", ".jpg", ".jpeg", ".tga", ".bmp", ".hdr", ".ktx2", ".dds"}, extension_of(path)) ||
           is_secondary_image_file(path);
}

int image_file_rank(const fs::path& path) {
    const std::string extension = extension_of(path);
    if (contains(Names<4>{".webp", ".tif", ".tiff", ".exr"}, extension)) return 1;
    if (contains(Names<2>{".ktx", ".basis"}, extension)) return 2;
    return is_cube_file(path) ? 3 : 0;
}

bool has_known_format(ByteSpan file) {
    constexpr Names<9> starts = {basis_start, ktx1_start, ktx2::identifier, dds_start, exr_start,
                                 webp_start,  png_start,  jpeg_start,       bmp_start};
    const std::string_view text = as_text(file);
    return std::ranges::any_of(starts, [&](std::string_view start) { return text.starts_with(start); }) ||
           contains(tiff_starts, text.substr(0, 4)) || is_known_to_stb(file);
}

ImageContents read_image(const Image& image, TextureRole role) {
    const ImageFile file(image, role);
    const std::string_view start = as_text(file.bytes);
    if (start.starts_with(ktx1_start)) return read_ktx1(file, role);
    if (start.starts_with(ktx2::identifier)) return read_ktx2(file, role);
    if (start.starts_with(dds_start)) return read_dds(file, role);
    if (start.starts_with(basis_start)) return read_with_library(ImageLibrary::basis, file, role);
    if (start.starts_with(webp_start)) return read_with_library(ImageLibrary::webp, file, role);
    if (contains(tiff_starts, start.substr(0, 4))) return read_with_library(ImageLibrary::tiff, file, role);
    if (start.starts_with(exr_start)) return read_with_library(ImageLibrary::exr, file, role);
    std::optional<Pixels<Rgba8>> pixels;
    if (start.starts_with(png_start)) pixels = read_png(file);
    if (start.starts_with(jpeg_start)) pixels = read_jpeg(file);
    if (start.starts_with(bmp_start)) pixels = read_bmp(file);
    return pixels ? *std::move(pixels) : read_with_stb(file, role);
}

}  // namespace kiln::cooker
