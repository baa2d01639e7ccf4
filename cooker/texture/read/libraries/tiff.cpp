// Grey, RGB, palette and CMYK samples are read as they are. libtiff's conversion, which would premultiply or drop alpha
// and has only eight bits, is kept for YCbCr, Lab and the like.
#include <tiffio.h>

#include <cmath>
#include <cstdio>

#include "cooker/texture/orient.hpp"
#include "cooker/texture/read/libraries/libraries.hpp"
#include "formats/compiler.hpp"

namespace kiln::cooker {
namespace {

/// One bit a texel, deflated.
constexpr std::uint64_t max_texels_per_byte = 8500;

/// An open file, and the first fault that the library has found in it.
class Tiff {
public:
    explicit Tiff(const ImageFile& image) : file(image) {
        const std::unique_ptr<TIFFOpenOptions, decltype(&TIFFOpenOptionsFree)> options(TIFFOpenOptionsAlloc(),
                                                                                       &TIFFOpenOptionsFree);
        TIFFOpenOptionsSetErrorHandlerExtR(options.get(), keep_fault, this);
        TIFFOpenOptionsSetWarningHandlerExtR(options.get(), handle_warning, this);
        handle_.reset(TIFFClientOpenExt(
            "image", "rm", this, read, [](thandle_t, void*, tmsize_t) { return tmsize_t{0}; }, seek,
            [](thandle_t) { return 0; }, [](thandle_t self) { return toff_t{of(self).file.bytes.size()}; }, nullptr,
            nullptr, options.get()));
        // A bad tag that the library can do without is no fault of the texels.
        if (handle_) fault_.clear();
        require(handle_ != nullptr);
    }
    Tiff(const Tiff&) = delete;
    Tiff& operator=(const Tiff&) = delete;

    const ImageFile& file;

    [[nodiscard]] TIFF* get() const { return handle_.get(); }

    template <class Value>
    [[nodiscard]] Value field(std::uint32_t tag) const {
        Value value{};
        TIFFGetFieldDefaulted(get(), tag, &value);
        return value;
    }

    void require(bool succeeded) const {
        if (!succeeded || !fault_.empty()) file.refuse(fmt::format("is damaged or cut short: {}", fault_));
    }

private:
    static Tiff& of(void* self) { return *static_cast<Tiff*>(self); }

    static tmsize_t read(thandle_t self, void* to, tmsize_t size) {
        const ByteSpan bytes = of(self).file.bytes;
        const ByteSpan rest = bytes.subspan(std::min<std::uint64_t>(of(self).at_, bytes.size()));
        const std::size_t count = std::min<std::size_t>(size, rest.size());
        std::copy_n(rest.begin(), count, static_cast<std::byte*>(to));
        of(self).at_ += count;
        return static_cast<tmsize_t>(count);
    }

    static toff_t seek(thandle_t self, toff_t offset, int from) {
        return of(self).at_ = offset + (from == SEEK_CUR   ? of(self).at_
                                        : from == SEEK_END ? of(self).file.bytes.size()
                                                           : 0);
    }

    KILN_TAKES_FORMAT(4)
    static int keep_fault(TIFF* /*tiff*/, void* self, const char* /*module*/, const char* format, va_list values) {
        std::array<char, 160> text{};
        std::vsnprintf(text.data(), text.size(), format, values);
        if (of(self).fault_.empty()) of(self).fault_ = text.data();
        return 1;
    }

    /// After a warning of its JPEG decoder, the library would go on with made-up texels.
    KILN_TAKES_FORMAT(4)
    static int handle_warning(TIFF* tiff, void* self, const char* module, const char* format, va_list values) {
        return module != nullptr && std::string_view(module) == "JPEGLib"
                   ? keep_fault(tiff, self, module, format, values)
                   : 1;
    }

    std::uint64_t at_ = 0;
    std::string fault_;
    std::unique_ptr<TIFF, decltype(&TIFFClose)> handle_{nullptr, &TIFFClose};
};

/// Empty if the file has none. Some old writers fill only the lower eight of an entry's sixteen bits.
std::vector<glm::vec3> palette_of(const Tiff& tiff, std::size_t bits) {
    const std::uint16_t* red = nullptr;
    const std::uint16_t* green = nullptr;
    const std::uint16_t* blue = nullptr;
    if (TIFFGetField(tiff.get(), TIFFTAG_COLORMAP, &red, &green, &blue) == 0) return {};
    std::vector<glm::vec3> palette;
    int all_bits = 0;
    for (std::size_t at = 0; at < std::size_t{1} << bits; ++at) {
        palette.emplace_back(red[at], green[at], blue[at]);
        all_bits |= red[at] | green[at] | blue[at];
    }
    // Others put eight bits above zeros, so that white is 0xFF00.
    const float white = all_bits < 0x100 ? 0xFF : all_bits % 0x100 == 0 ? 0xFF00 : 0xFFFF;
    for (glm::vec3& color : palette) color /= white;
    return palette;
}

struct Samples {
    explicit Samples(const Tiff& tiff)
        : bits(tiff.field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE)),
          count(tiff.field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL)),
          format(tiff.field<std::uint16_t>(TIFFTAG_SAMPLEFORMAT)),
          photometric(tiff.field<std::uint16_t>(TIFFTAG_PHOTOMETRIC)),
          are_in_planes(tiff.field<std::uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE) {
        std::uint16_t extra_count = 0;
        const std::uint16_t* extra = nullptr;
        TIFFGetFieldDefaulted(tiff.get(), TIFFTAG_EXTRASAMPLES, &extra_count, &extra);
        are_premultiplied = extra_count != 0 && extra[0] == EXTRASAMPLE_ASSOCALPHA;
        if (photometric == PHOTOMETRIC_PALETTE && bits <= 16) palette = palette_of(tiff, bits);
    }

    /// Four inks and alpha.
    using Stored = std::array<float, 5>;

    std::size_t bits;
    std::size_t count;
    std::uint16_t format;
    std::uint16_t photometric;
    bool are_in_planes;
    bool are_premultiplied = false;
    std::vector<glm::vec3> palette;

    [[nodiscard]] std::size_t colors() const {
        return photometric == PHOTOMETRIC_SEPARATED ? 4 : photometric == PHOTOMETRIC_RGB ? 3 : 1;
    }
    [[nodiscard]] bool are_floats() const { return format == SAMPLEFORMAT_IEEEFP; }

    [[nodiscard]] bool are_plain() const {
        const bool has_plain_size = are_floats() ? bits == 16 || bits == 32 || bits == 64 : bits >= 1 && bits <= 32;
        const bool has_plain_colors = photometric <= PHOTOMETRIC_RGB || photometric == PHOTOMETRIC_SEPARATED ||
                                      (!palette.empty() && !are_floats());
        return has_plain_size && has_plain_colors && count >= colors();
    }

    /// The library has put whole bytes in this machine's order. Other sizes are packed from the highest bit.
    [[nodiscard]] std::uint64_t code_of(ByteSpan row, std::size_t number) const {
        const std::size_t first = number * bits;
        const std::string_view bytes = as_text(row.subspan(first / 8, (first % 8 + bits + 7) / 8));
        if (bits % 8 == 0) return unsigned_from(bytes, false);
        return unsigned_from(bytes, true) >> (bytes.size() * 8 - first % 8 - bits) & ((std::uint64_t{1} << bits) - 1);
    }

    /// Integers run from 0 to 1, whether or not they have a sign.
    [[nodiscard]] float value(ByteSpan row, std::size_t number) const {
        const std::uint64_t code = code_of(row, number);
        if (are_floats() && bits == 16) return glm::unpackHalf1x16(static_cast<std::uint16_t>(code));
        if (are_floats() && bits == 32) return std::bit_cast<float>(static_cast<std::uint32_t>(code));
        if (are_floats()) return static_cast<float>(std::clamp(std::bit_cast<double>(code), -1e38, 1e38));
        const std::uint64_t range = std::uint64_t{1} << bits;
        return static_cast<float>(code ^ (format == SAMPLEFORMAT_INT ? range / 2 : 0)) / static_cast<float>(range - 1);
    }

    [[nodiscard]] glm::vec3 rgb_of(const Stored& stored) const {
        const glm::vec3 first_three(stored[0], stored[1], stored[2]);
        switch (photometric) {
            case PHOTOMETRIC_MINISWHITE: return glm::vec3(1 - stored[0]);
            case PHOTOMETRIC_MINISBLACK: return glm::vec3(stored[0]);
            case PHOTOMETRIC_PALETTE: return palette[std::lround(stored[0] * static_cast<float>(palette.size() - 1))];
            case PHOTOMETRIC_SEPARATED: return (1.0F - first_three) * (1 - stored[3]);
            default: return first_three;
        }
    }

    [[nodiscard]] glm::vec4 color(const Stored& stored) const {
        const float alpha = count > colors() ? stored[colors()] : 1;
        return {are_premultiplied && alpha > 0 ? rgb_of(stored) / alpha : rgb_of(stored), alpha};
    }
};

/// A strip is a tile of the full width.
glm::uvec2 tile_size(const Tiff& tiff, glm::uvec2 size) {
    if (TIFFIsTiled(tiff.get()) == 0)
        return {size.x, std::clamp(tiff.field<std::uint32_t>(TIFFTAG_ROWSPERSTRIP), 1U, size.y)};
    const glm::uvec2 tile(tiff.field<std::uint32_t>(TIFFTAG_TILEWIDTH), tiff.field<std::uint32_t>(TIFFTAG_TILELENGTH));
    tiff.file.check_size(tile.x, tile.y, max_texels_per_byte);
    return tile;
}

/// Before the image is allocated. Some writers overstate the size of a last strip that is not compressed.
void require_all_strips(const Tiff& tiff) {
    TIFF* const handle = tiff.get();
    const bool is_compressed = tiff.field<std::uint16_t>(TIFFTAG_COMPRESSION) != COMPRESSION_NONE;
    const std::uint32_t count = TIFFIsTiled(handle) != 0 ? TIFFNumberOfTiles(handle) : TIFFNumberOfStrips(handle);
    for (std::uint32_t strip = 0; strip < count; ++strip) {
        const std::uint64_t size = TIFFGetStrileByteCount(handle, strip);
        tiff.file.require(size != 0, "is damaged or cut short: a strip has no bytes");
        static_cast<void>(tiff.file.part(TIFFGetStrileOffset(handle, strip), is_compressed ? size : 1));
    }
}

/// Of which the image takes `used`.
Bytes read_tile(const Tiff& tiff, glm::uvec2 corner, std::uint16_t plane, std::size_t used) {
    tiff.file.require(used / max_texels_per_byte <= tiff.file.bytes.size(), "is cut short");
    Bytes bytes(used);
    TIFF* const handle = tiff.get();
    const auto size = static_cast<tmsize_t>(used);
    tiff.require(
        size ==
        (TIFFIsTiled(handle) != 0
             ? TIFFReadEncodedTile(handle, TIFFComputeTile(handle, corner.x, corner.y, 0, plane), bytes.data(), size)
             : TIFFReadEncodedStrip(handle, TIFFComputeStrip(handle, corner.y, plane), bytes.data(), size)));
    return bytes;
}

/// `narrow` turns a colour into a texel.
template <class Narrow>
auto read_samples(const Tiff& tiff, const Samples& samples, glm::uvec2 size, Narrow narrow) {
    const glm::uvec2 tile = tile_size(tiff, size);
    const std::size_t channels = std::min(samples.count, samples.colors() + 1);
    const std::size_t step = samples.are_in_planes ? 1 : samples.count;
    const std::size_t row_size = (tile.x * step * samples.bits + 7) / 8;
    Pixels<decltype(narrow(glm::vec4()))> pixels(size.x, size.y);
    const glm::uvec2 tiles = (size + tile - 1U) / tile;
    for (std::uint32_t number = 0; number < tiles.x * tiles.y; ++number) {
        const glm::uvec2 corner = glm::uvec2(number % tiles.x, number / tiles.x) * tile;
        const glm::uvec2 used = glm::min(tile, size - corner);
        std::vector<Bytes> planes;
        while (planes.size() < (samples.are_in_planes ? channels : 1))
            planes.push_back(read_tile(tiff, corner, static_cast<std::uint16_t>(planes.size()), row_size * used.y));
        for (std::size_t at = 0; at < std::size_t{used.x} * used.y; ++at) {
            Samples::Stored stored{};
            for (std::size_t channel = 0; channel < channels; ++channel) {
                const ByteSpan row =
                    ByteSpan(planes[samples.are_in_planes ? channel : 0]).subspan(at / used.x * row_size);
                stored[channel] = samples.value(row, at % used.x * step + (samples.are_in_planes ? 0 : channel));
            }
            pixels.at(corner.x + at % used.x, corner.y + at / used.x) = narrow(samples.color(stored));
        }
    }
    return pixels;
}

/// Asked for the file's own orientation, the library leaves the rows as they are.
Pixels<Rgba8> read_converted(const Tiff& tiff, glm::uvec2 size) {
    std::array<char, 1024> reason{};
    if (TIFFRGBAImageOK(tiff.get(), reason.data()) == 0)
        tiff.file.refuse(fmt::format("is a kind of TIFF that kiln does not read; save it as RGB ({})", reason.data()));
    tile_size(tiff, size);
    Pixels<std::uint32_t> words(size.x, size.y);
    tiff.require(TIFFReadRGBAImageOriented(tiff.get(), size.x, size.y, words.texels.data(),
                                           tiff.field<std::uint16_t>(TIFFTAG_ORIENTATION), 1) != 0);
    return each_texel(words, [](std::uint32_t word) { return std::bit_cast<Rgba8>(word); });
}

template <class Texel>
Pixels<Texel> upright(Pixels<Texel> pixels, const Tiff& tiff) {
    const auto orientation = tiff.field<std::uint16_t>(TIFFTAG_ORIENTATION);
    if (orientation >= ORIENTATION_LEFTTOP) pixels = transposed(pixels);
    // Either half of the codes goes clockwise round the corners, from the top left.
    const int corner = (orientation - ORIENTATION_TOPLEFT) % 4;
    if (corner == 1 || corner == 2) flip_horizontally(pixels);
    if (corner >= 2) flip_vertically(pixels);
    return pixels;
}

}  // namespace

ImageContents read_tiff(const ImageFile& file, TextureRole role) {
    const Tiff tiff(file);
    const glm::uvec2 size(tiff.field<std::uint32_t>(TIFFTAG_IMAGEWIDTH),
                          tiff.field<std::uint32_t>(TIFFTAG_IMAGELENGTH));
    const Samples samples(tiff);
    file.check_size(size.x, size.y, max_texels_per_byte, samples.are_floats() ? DynamicRange::high : DynamicRange::low);
    require_all_strips(tiff);
    if (!samples.are_plain()) return upright(read_converted(tiff, size), tiff);
    const bool is_fine_lut = role == TextureRole::lut && tiff.field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE) > 8;
    if (samples.are_floats() || role == TextureRole::height || is_fine_lut)
        return upright(read_samples(tiff, samples, size, [](glm::vec4 color) { return color; }), tiff);
    return upright(read_samples(tiff, samples, size, to_rgba8), tiff);
}

}  // namespace kiln::cooker
