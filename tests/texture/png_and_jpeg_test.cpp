#include <stb_image_write.h>
#include <zlib.h>

#include <random>

#include "cooker/texture/blocks/decode.hpp"
#include "cooker/texture/kernels.hpp"
#include "tests/support/pictures.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

std::string big_endian(std::uint64_t value) {
    return {static_cast<char>(value >> 24), static_cast<char>(value >> 16), static_cast<char>(value >> 8),
            static_cast<char>(value)};
}

std::string chunk(const std::string& type_and_data) {
    return big_endian(type_and_data.size() - 4) + type_and_data +
           big_endian(crc32(0, as_uchars(bytes_of(type_and_data)), count_of(type_and_data)));
}

std::string noise(std::size_t size) {
    std::mt19937 chance(static_cast<std::uint32_t>(size));
    std::string bytes(size, 0);
    for (char& byte : bytes) byte = static_cast<char>(chance());
    return bytes;
}

/// Random bytes under every filter in turn.
struct Png {
    char color_type = 2;
    std::size_t texel_bits = 24;
    char depth = 8;
    std::string chunks;
    std::uint32_t width = 13;
    std::uint32_t height = 11;
    std::string surplus;

    [[nodiscard]] std::string deflated() const {
        std::string rows;
        for (std::uint32_t y = 0; y < 11; ++y)
            rows += static_cast<char>((y + 4) % 5) + noise(200 + y).substr(0, (13 * texel_bits + 7) / 8);
        rows += surplus;
        std::string out(4000, 0);
        uLongf size = count_of(out);
        compress2(reinterpret_cast<Bytef*>(out.data()), &size, as_uchars(bytes_of(rows)), count_of(rows), 0);
        return out.substr(0, size);
    }

    [[nodiscard]] std::string file(const std::string& data) const {
        return "\x89PNG\r\n\x1A\n" +
               chunk("IHDR" + big_endian(width) + big_endian(height) + std::string{depth, color_type, 0, 0, 0}) +
               chunks + chunk("IDAT" + data.substr(0, 9)) + chunk("IDAT" + data.substr(9)) + chunk("IEND");
    }
    [[nodiscard]] std::string file() const { return file(deflated()); }
};

class Reading : public Workspace {
protected:
    Pixels<Rgba8> cooked(const std::string& name, std::string_view file) {
        write(name, file);
        const DecodedPack pack = cook({name, "--textures", "rgba8", "--strict"});
        return decode_to_bytes(surface_of(pack.tables.textures[0], pack.blob(0)));
    }

    static std::string refused(const std::string& name, std::string_view file) {
        write(name, file);
        return refusal({name});
    }
};

TEST(Unfiltering, EveryInstructionSetGivesTheBytesOfPlainCode) {
    constexpr std::size_t width = 20000;
    const std::string filtered = noise(4 * width + 3);
    // Close values, so that the Paeth predictor meets its ties.
    const Pixels<Rgba8> above = paint(
        width, 1, [&](std::size_t x, std::size_t) { return Rgba8(filtered[x], filtered[x] & 3, filtered[x] & 31, x); });
    for (const Kernels& kernels : available_kernels()) {
        for (std::uint8_t filter = 0; filter < 5; ++filter) {
            const auto unfiltered = [&](const Kernels& with) {
                std::vector<Rgba8> row(width);
                with.unfilter(PngFilter{filter}, bytes_of(filtered).data(), 4, above.texels.data(), row);
                return row;
            };
            EXPECT_TRUE(unfiltered(kernels) == unfiltered(available_kernels()[0]))
                << kernels.instruction_set << " " << int{filter};
        }
    }
}

TEST_F(Reading, EveryKindOfPngIsAsStbReadsIt) {
    const std::string palette = chunk("PLTE" + noise(768));
    for (const Png& png : {Png{0, 8},
                           {2, 24},
                           {4, 16},
                           {6, 32},
                           {3, 8, 8, palette},
                           {3, 8, 8, palette + chunk("tRNS" + noise(99))},
                           {3, 4, 4, palette},
                           {0, 1, 1},
                           {6, 64, 16},
                           {0, 8, 8, chunk("tRNS" + std::string{0, noise(200)[0]})},
                           {2, 24, 8, chunk("teXt" + noise(9))},
                           {.surplus = "more"}}) {
        EXPECT_TRUE(cooked("a.png", png.file()).texels == read_picture(png.file()).texels)
            << int{png.color_type} << " " << png.texel_bits;
    }
}

TEST_F(Reading, APngWithOneCarelessChecksumStillCooks) {
    const Png png;
    std::string wrong_sum = png.deflated();
    wrong_sum.back() ^= 1;
    std::string wrong_crc = png.file();
    wrong_crc[wrong_crc.size() - 13] ^= 1;
    for (const std::string& file : {png.file(wrong_sum), wrong_crc, png.file() + "trailing"})
        EXPECT_TRUE(cooked("a.png", file).texels == read_picture(png.file()).texels);
}

TEST_F(Reading, APngThatIsChangedCutOrTooLargeIsRefused) {
    std::string file = Png().file();
    for (std::size_t size = 8; size + 4 < file.size(); size += 23)
        EXPECT_THAT(refused("a.png", file.substr(0, size)), HasSubstr("a.png: error: image 'a.png' is cut short"))
            << size;
    file[200] ^= 1;
    EXPECT_THAT(refused("a.png", file), HasSubstr("is damaged"));
    EXPECT_THAT(refused("a.png", Png{.width = 20000, .height = 20000}.file()),
                HasSubstr("is 20000 by 20000; the limit is 16384"));
}

// stb fails on it without giving a reason.
TEST_F(Reading, APngWithAReservedKindOfDeflateBlockIsRefused) {
    std::string data = Png().deflated();
    data[2] = 7;
    EXPECT_THAT(refused("a.png", Png().file(data)), HasSubstr("'a.png' is damaged"));
}

TEST_F(Reading, AJpegCooksUnlessItsTexelsAreMissing) {
    const Pixels<Rgba8> source = scenery(37, 22);
    stbi_write_jpg("a.jpg", 37, 22, 4, source.texels.data(), 98);
    const std::string file = read("a.jpg");
    const std::size_t tables = file.find("\xFF\xDB");
    for (const std::string& whole :
         {file, file + "trailing", file.substr(0, tables) + std::string(3, 0) + file.substr(tables)})
        EXPECT_GT(psnr_between(cooked("a.jpg", whole), source, 4), 40);
    EXPECT_THAT(refused("a.jpg", file.substr(0, file.size() - 100)), HasSubstr("image 'a.jpg' is cut short"));
    EXPECT_THAT(refused("a.jpg", file.substr(0, file.size() - 300) + "\xFF\xD9"),
                HasSubstr("image 'a.jpg' is damaged"));

    // The scan's first component names Huffman tables that the file lacks.
    std::string without_tables = file;
    without_tables[file.find("\xFF\xDA") + 6] = 0x33;
    EXPECT_THAT(refused("a.jpg", without_tables), HasSubstr("image 'a.jpg' is damaged"));
    EXPECT_GT(psnr_between(cooked("a.jpg", '\xFF' + file), source, 4), 40) << "only stb reads past a first fill byte";
}

}  // namespace
}  // namespace kiln::test
