// The reader of each format, and what they share.
#pragma once

#include "cooker/texture/read/read.hpp"

namespace kiln::cooker {

/// Whether a file's texels are read as bytes or as floats.
enum class DynamicRange : std::uint8_t { low, high };

/// An image's bytes, and the errors that any format can have.
class ImageFile {
public:
    ImageFile(const Image& image, TextureRole role) : bytes(image.bytes->span), image_(image), role_(role) {}

    const ByteSpan bytes;

    [[nodiscard]] const Location& where() const { return image_.where; }

    /// `fault` follows the image's name.
    [[noreturn]] void refuse(std::string_view fault) const { fail(image_.where, "image '{}' {}", image_.name, fault); }
    void require(bool holds, std::string_view fault) const {
        if (!holds) refuse(fault);
    }

    /// Throws if the file ends sooner.
    [[nodiscard]] ByteSpan part(std::uint64_t offset, std::uint64_t size) const {
        require(offset <= bytes.size() && size <= bytes.size() - offset, "is cut short");
        return bytes.subspan(offset, size);
    }

    /// Before anything is allocated: refuses a size beyond the limit, or beyond what this many bytes can hold,
    /// and claims the memory.
    void check_size(std::uint64_t width, std::uint64_t height, std::uint64_t max_texels_per_byte,
                    DynamicRange range = DynamicRange::low) const;

    /// The same, for a file in a GPU format.
    void check_shape(const TextureRecord& shape) const;

private:
    void claim_for(std::uint64_t texel_count, DynamicRange range) const;

    const Image& image_;
    TextureRole role_;
};

/// Of `elements` images or cubes, where zero stands for one. A count that is beyond the limit stays beyond it.
constexpr std::uint32_t layers_in(std::uint32_t elements, bool is_cube) {
    return static_cast<std::uint32_t>(
        std::min<std::uint64_t>(std::uint64_t{std::max(elements, 1U)} * (is_cube ? 6 : 1), UINT32_MAX));
}

/// A 1-bit PNG of one colour comes close to this.
inline constexpr std::uint64_t max_texels_per_png_byte = 8500;
inline constexpr std::uint64_t any_texels_per_byte = ~std::uint64_t{0};

// These are empty for a file that they leave to stb.
std::optional<Pixels<Rgba8>> read_bmp(const ImageFile& file);
std::optional<Pixels<Rgba8>> read_png(const ImageFile& file);
std::optional<Pixels<Rgba8>> read_jpeg(const ImageFile& file);

bool is_known_to_stb(ByteSpan file);
ImageContents read_with_stb(const ImageFile& file, TextureRole role);
ContainerTexture read_ktx1(const ImageFile& file, TextureRole role);
ContainerTexture read_ktx2(const ImageFile& file, TextureRole role);
ContainerTexture read_dds(const ImageFile& file, TextureRole role);

/// Among the key and value pairs of either version of KTX. Empty if there is no such key.
std::string_view ktx_value(ByteSpan pairs, std::string_view key, bool is_big_endian);

enum class ImageLibrary : std::uint8_t { basis, webp, tiff, exr };

/// Of a `.basis` file.
inline constexpr std::string_view basis_start = "sB";

/// Defined in libraries/, which the command loads on demand.
ImageContents read_with_library(ImageLibrary library, const ImageFile& file, TextureRole role);

}  // namespace kiln::cooker
