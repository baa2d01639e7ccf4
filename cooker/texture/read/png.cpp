// PNG with eight bits a channel and no interlacing, which is nearly every texture: libdeflate, then vector unfiltering.
// Anything unusual is left to stb, but every PNG is checked here for its size and for damage, which stb would miss.
#include <libdeflate.h>

#include "cooker/base/inflate.hpp"
#include "cooker/texture/kernels.hpp"
#include "cooker/texture/read/readers.hpp"

namespace kiln::cooker {
namespace {

constexpr std::size_t signature_size = 8;

enum class ColorType : std::uint8_t { grey = 0, rgb = 2, palette = 3, grey_alpha = 4, rgba = 6 };

struct Png {
    std::uint32_t width = 0;
    std::uint32_t height = 0;
    std::uint8_t depth = 0;
    ColorType color_type = ColorType::grey;
    bool is_unusual = false;
    ByteSpan palette;
    ByteSpan transparency;
    Bytes deflated;
    bool has_right_checksums = false;  ///< Some writers do not compute them.
    bool has_suspect_data = false;

    /// Zero for a type that does not exist.
    [[nodiscard]] std::size_t channels() const {
        constexpr std::array<std::size_t, 7> counts = {1, 0, 3, 1, 2, 0, 4};
        return color_type <= ColorType::rgba ? counts[static_cast<std::size_t>(color_type)] : 0;
    }
};

std::uint32_t big_endian(ByteSpan bytes) {
    return static_cast<std::uint32_t>(unsigned_from(as_text(bytes.first(4)), true));
}

void read_header(const ImageFile& file, ByteSpan data, Png& png) {
    file.require(data.size() == 13 && png.width == 0, "is damaged in its header");
    png.width = big_endian(data);
    png.height = big_endian(data.subspan(4));
    png.depth = load<std::uint8_t>(&data[8]);
    png.color_type = load<ColorType>(&data[9]);
    png.is_unusual |= png.depth != 8 || png.channels() == 0 || unsigned_from(as_text(data.subspan(10)), true) != 0;
    file.check_size(png.width, png.height, max_texels_per_png_byte);
}

Png read_chunks(const ImageFile& file) {
    Png png;
    png.deflated.reserve(file.bytes.size());
    for (std::uint64_t at = signature_size;;) {
        const std::string_view type = as_text(file.part(at + 4, 4));
        if (type == "IEND") return png;
        const ByteSpan data = file.part(at + 8, big_endian(file.part(at, 4)));
        const std::uint32_t checksum = big_endian(file.part(at + 8 + data.size(), 4));
        const bool is_intact = libdeflate_crc32(0, type.data(), type.size() + data.size()) == checksum;
        at += data.size() + 12;

        if (type == "IHDR") {
            read_header(file, data, png);
            png.has_right_checksums = is_intact;
        } else if (type == "IDAT") {
            png.deflated.insert(png.deflated.end(), data.begin(), data.end());
            png.has_suspect_data |= !is_intact;
        } else if (type == "PLTE") {
            file.require(is_intact || !png.has_right_checksums, "is damaged: its palette fails its checksum");
            png.palette = data;
        } else if (type == "tRNS") {
            png.transparency = data;
        } else if (is_upper(type[0])) {
            png.is_unusual = true;
        }
    }
}

/// One wrong checksum is a careless writer's. If the chunk's and the stream's both fail, the data has changed.
void refuse_damage(const ImageFile& file, const Png& png) {
    if (!png.has_suspect_data || !png.has_right_checksums) return;
    // Enough for sixteen bits, and for the shorter rows of interlacing.
    Bytes rows((std::size_t{png.width} * png.channels() * 2 + 8) * (png.height + 8));
    file.require(inflate(png.deflated, rows) != 0, "is damaged: its texels fail their checksums");
}

std::array<Rgba8, 256> colors_of(const Png& png) {
    std::array<Rgba8, 256> colors{};
    for (std::size_t at = 0; at < colors.size(); ++at) {
        if (3 * at + 3 <= png.palette.size()) colors[at] = Rgba8(load<glm::u8vec3>(&png.palette[3 * at]), 0);
        colors[at].a = at < png.transparency.size() ? load<std::uint8_t>(&png.transparency[at]) : 255;
    }
    return colors;
}

/// From the file's channels to red, green, blue and alpha.
void widen(std::span<Rgba8> row, ColorType type, const std::array<Rgba8, 256>& colors) {
    const auto change = [&](auto to_rgba) { std::ranges::transform(row, row.begin(), to_rgba); };
    if (type == ColorType::grey) change([](Rgba8 texel) { return Rgba8(texel.r, texel.r, texel.r, 255); });
    if (type == ColorType::grey_alpha) change([](Rgba8 texel) { return Rgba8(texel.r, texel.r, texel.r, texel.g); });
    if (type == ColorType::palette) change([&](Rgba8 texel) { return colors[texel.r]; });
    if (type == ColorType::rgb) change(made_opaque);
}

std::optional<Pixels<Rgba8>> decode(const Png& png) {
    constexpr std::size_t overread = 3;
    const std::size_t row_size = 1 + png.width * png.channels();
    const std::size_t size = row_size * png.height;
    const std::unique_ptr<std::byte[]> rows(new std::byte[size + overread]);
    std::fill_n(&rows[size], overread, std::byte{0});
    if (inflate(png.deflated, {rows.get(), size}) != size) return std::nullopt;

    Pixels<Rgba8> pixels(png.width, png.height);
    const std::array<Rgba8, 256> colors = colors_of(png);
    const std::vector<Rgba8> zeros(png.width);
    const auto row_at = [&](std::size_t y) { return std::span(&pixels.at(0, y), png.width); };
    for (std::size_t y = 0; y < png.height; ++y) {
        const auto filter = load<PngFilter>(&rows[y * row_size]);
        if (filter > PngFilter::paeth) return std::nullopt;
        best_kernels().unfilter(filter, &rows[y * row_size + 1], png.channels(),
                                y == 0 ? zeros.data() : row_at(y - 1).data(), row_at(y));
        if (y != 0) widen(row_at(y - 1), png.color_type, colors);
    }
    widen(row_at(png.height - 1), png.color_type, colors);
    return pixels;
}

}  // namespace

std::optional<Pixels<Rgba8>> read_png(const ImageFile& file) {
    const Png png = read_chunks(file);
    file.require(png.width != 0, "is damaged: it has no header");
    refuse_damage(file, png);
    const bool has_plain_colors =
        png.color_type == ColorType::palette ? !png.palette.empty() : png.transparency.empty();
    return has_plain_colors && !png.is_unusual ? decode(png) : std::nullopt;
}

}  // namespace kiln::cooker
