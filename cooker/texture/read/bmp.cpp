// The BMP files with a palette that stb cannot read, or misreads: those with runs, and those of OS/2.
#include "cooker/texture/orient.hpp"
#include "cooker/texture/read/readers.hpp"

namespace kiln::cooker {
namespace {

constexpr std::size_t file_header_size = 14;
constexpr std::uint32_t os2_header_size = 12;

/// A pair of bytes is a run of up to 255 texels. A file that skips much of its picture is refused.
constexpr std::uint64_t max_texels_per_bmp_byte = 1024;

enum class BmpCompression : std::uint32_t { none, runs_of_bytes, runs_of_nibbles };

std::uint32_t number_at(const ImageFile& file, std::uint64_t offset, std::size_t size) {
    return static_cast<std::uint32_t>(unsigned_from(as_text(file.part(offset, size)), false));
}

struct BmpHeader {
    explicit BmpHeader(const ImageFile& file)
        : data_offset(number_at(file, 10, 4)), size(number_at(file, file_header_size, 4)) {
        if (size == os2_header_size) {
            width = number_at(file, 18, 2);
            height = number_at(file, 20, 2);
            bits = number_at(file, 24, 2);
            return;
        }
        width = static_cast<std::int32_t>(number_at(file, 18, 4));
        height = static_cast<std::int32_t>(number_at(file, 22, 4));
        bits = number_at(file, 28, 2);
        compression = static_cast<BmpCompression>(number_at(file, 30, 4));
    }

    std::uint32_t data_offset;
    std::uint32_t size;
    std::int64_t width = 0;
    std::int64_t height = 0;  ///< Negative if the rows start at the top.
    std::uint32_t bits = 0;
    BmpCompression compression = BmpCompression::none;

    [[nodiscard]] bool has_runs() const {
        return (compression == BmpCompression::runs_of_bytes && bits == 8) ||
               (compression == BmpCompression::runs_of_nibbles && bits == 4);
    }
};

std::vector<Rgba8> read_palette(const ImageFile& file, const BmpHeader& header) {
    const std::size_t entry_size = header.size == os2_header_size ? 3 : 4;
    std::vector<Rgba8> palette;
    for (std::uint64_t at = file_header_size + std::uint64_t{header.size};
         at + entry_size <= header.data_offset && palette.size() < 256; at += entry_size) {
        const std::uint32_t color = number_at(file, at, 3);
        palette.emplace_back(color >> 16, color >> 8 & 255, color & 255, 255);
    }
    return palette;
}

/// Indices are packed from the highest bit of each byte.
std::uint8_t index_at(ByteSpan bytes, std::size_t number, std::uint32_t bits) {
    const std::size_t bit = number * bits;
    return static_cast<std::uint8_t>(std::to_integer<int>(bytes[bit / 8]) >> (8 - bits - bit % 8) & ((1 << bits) - 1));
}

void read_rows(const ImageFile& file, const BmpHeader& header, Pixels<std::uint8_t>& indices) {
    const std::uint64_t row_size = (std::uint64_t{indices.width} * header.bits + 31) / 32 * 4;
    for (std::size_t y = 0; y < indices.height; ++y) {
        const ByteSpan row = file.part(header.data_offset + y * row_size, row_size);
        for (std::size_t x = 0; x < indices.width; ++x) indices.at(x, y) = index_at(row, x, header.bits);
    }
}

/// Each pair of bytes is a count and what to repeat, or else a zero and a command. Texels that it skips keep index 0.
void read_runs(const ImageFile& file, const BmpHeader& header, Pixels<std::uint8_t>& indices) {
    enum Command : std::uint8_t { end_of_row, end_of_image, skip };
    std::uint64_t at = header.data_offset;
    std::uint64_t x = 0;
    std::uint64_t y = 0;
    const auto take = [&](std::size_t size) { return file.part(std::exchange(at, at + size), size); };
    // Some writers code the padding of a row too.
    const auto add = [&](std::uint8_t index) {
        file.require(y < indices.height, "is damaged: its runs go past its last row");
        if (x < indices.width) indices.at(x, y) = index;
        ++x;
    };
    for (;;) {
        const ByteSpan pair = take(2);
        const auto count = std::to_integer<std::size_t>(pair[0]);
        const auto command = std::to_integer<std::size_t>(pair[1]);
        if (count != 0) {
            for (std::size_t done = 0; done < count; ++done)
                add(index_at(pair.subspan(1), done % (8 / header.bits), header.bits));
        } else if (command == end_of_image) {
            return;
        } else if (command == end_of_row) {
            x = 0;
            ++y;
        } else if (command == skip) {
            const ByteSpan steps = take(2);
            x += std::to_integer<std::size_t>(steps[0]);
            y += std::to_integer<std::size_t>(steps[1]);
        } else {
            const ByteSpan literals = take((command * header.bits + 15) / 16 * 2);
            for (std::size_t done = 0; done < command; ++done) add(index_at(literals, done, header.bits));
        }
    }
}

}  // namespace

std::optional<Pixels<Rgba8>> read_bmp(const ImageFile& file) {
    const BmpHeader header(file);
    const bool is_os2_with_palette =
        header.size == os2_header_size && std::has_single_bit(header.bits) && header.bits <= 8;
    if (!header.has_runs() && !is_os2_with_palette) return std::nullopt;

    file.check_size(std::abs(header.width), std::abs(header.height), max_texels_per_bmp_byte);
    Pixels<std::uint8_t> indices(static_cast<std::uint32_t>(std::abs(header.width)),
                                 static_cast<std::uint32_t>(std::abs(header.height)));
    header.has_runs() ? read_runs(file, header, indices) : read_rows(file, header, indices);
    if (header.height > 0) flip_vertically(indices);

    const std::vector<Rgba8> palette = read_palette(file, header);
    file.require(std::ranges::max(indices.texels) < palette.size(), "is damaged: it uses a colour beyond its palette");
    return each_texel(indices, [&](std::uint8_t index) { return palette[index]; });
}

}  // namespace kiln::cooker
