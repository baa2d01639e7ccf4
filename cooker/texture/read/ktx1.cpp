// KTX 1: a header, key and value pairs, and then each level behind its size. The specification pads rows to four bytes,
// and gives a lone cube the size of one face. Writers differ in both, and a level's size shows what its writer did.
#include "cooker/texture/read/gl_formats.hpp"
#include "cooker/texture/read/readers.hpp"

namespace kiln::cooker {
namespace {

struct Ktx1Header {
    std::array<char, 12> identifier;
    std::uint32_t endianness, type, type_size, format, internal_format, base_internal_format;
    std::uint32_t width, height, depth, element_count, face_count, level_count, pairs_size;
};

constexpr std::uint32_t ktx1_little_endian = 0x04030201;
constexpr std::uint32_t ktx1_big_endian = 0x01020304;
constexpr std::uint32_t ktx1_alignment = 4;

void reverse_words(std::span<std::byte> bytes, std::size_t word_size) {
    for (std::size_t at = 0; at + word_size <= bytes.size(); at += word_size)
        std::ranges::reverse(bytes.subspan(at, word_size));
}

/// Whether an ASTC block is a constant HDR colour, or has one HDR endpoint mode for all of its partitions.
bool is_hdr_astc_block(const std::byte* block) {
    constexpr std::uint32_t void_extent = 0x1FC;
    constexpr std::uint32_t hdr_endpoint_modes = 1 << 2 | 1 << 3 | 1 << 7 | 1 << 11 | 1 << 14 | 1 << 15;
    const auto bits = [word = load<std::uint32_t>(block)](int first, int count) {
        return word >> first & ((1U << count) - 1);
    };
    if (bits(0, 9) == void_extent) return bits(9, 1) != 0;
    const bool has_one_partition = bits(11, 2) == 0;
    if (!has_one_partition && bits(23, 2) != 0) return false;
    return (hdr_endpoint_modes >> bits(has_one_partition ? 13 : 25, 4) & 1) != 0;
}

/// OpenGL has one name for LDR and HDR ASTC, and only the blocks tell them apart.
std::uint32_t astc_format_of(const Texture& texture) {
    const TextureRecord& shape = texture.shape;
    for (std::size_t at = 0; at < level_size(shape, 0); at += texel_block(shape.format).size) {
        if (is_hdr_astc_block(&texture.data[at])) return first_hdr_astc_format + (shape.format - first_astc_format) / 2;
    }
    return shape.format;
}

class Ktx1Reader {
public:
    Ktx1Reader(const ImageFile& file, TextureRole role)
        : file_(file),
          header_(read_header(file)),
          gl_format_{header_.type, header_.format, header_.internal_format},
          stored_(stored_format_of(gl_format_, role)) {}

    ContainerTexture run() {
        if (stored_.format == 0)
            file_.refuse(fmt::format("has the OpenGL format {:#06x} of type {:#06x}, which kiln does not read",
                                     header_.internal_format, header_.type));
        file_.require(header_.face_count <= 1 || header_.face_count == 6, "is a cube that lacks some of its faces");
        Texture texture{{.format = stored_.format,
                         .width = header_.width,
                         .height = std::max(header_.height, 1U),
                         .level_count = std::max(header_.level_count, 1U),
                         .layer_count = layers_in(header_.element_count, header_.face_count == 6),
                         .cube = header_.face_count == 6 ? 1U : 0U,
                         // Some writers give every image a depth of one.
                         .depth = header_.depth > 1 ? header_.depth : 0}};
        TextureRecord& shape = texture.shape;
        file_.check_shape(shape);
        file_.require(stored_.size_in_file(level_size(shape, 0)) <= file_.bytes.size(), "is cut short");

        texture.data.resize(level_offset(shape, shape.level_count));
        std::uint64_t at = sizeof(Ktx1Header) + std::uint64_t{header_.pairs_size};
        for (std::uint32_t level = 0; level < shape.level_count; ++level) at = read_level(at, level, texture);
        if (is_astc_format(shape.format)) shape.format = astc_format_of(texture);

        // The faces of a cube have one orientation, whatever the key says.
        const std::string_view turned = shape.cube != 0 ? "" : orientation();
        const auto says = [&](std::string_view axis) { return turned.find(axis) != std::string_view::npos; };
        return {std::move(texture), says("T=u"), says("S=l")};
    }

private:
    /// In bytes of the file.
    struct LevelLayout {
        std::uint64_t row_stride;
        std::uint64_t surface_stride;
    };

    static Ktx1Header read_header(const ImageFile& file) {
        Bytes bytes = to_bytes(file.part(0, sizeof(Ktx1Header)));
        const std::uint32_t endianness = load<Ktx1Header>(bytes.data()).endianness;
        file.require(endianness == ktx1_little_endian || endianness == ktx1_big_endian,
                     "is damaged: it has no byte order");
        // The mark itself stays as it is.
        if (endianness == ktx1_big_endian) reverse_words(std::span(bytes).subspan(offsetof(Ktx1Header, type)), 4);
        return load<Ktx1Header>(bytes.data());
    }

    [[nodiscard]] bool is_big_endian() const { return header_.endianness == ktx1_big_endian; }

    /// PVRTexTool spells the key with a capital O.
    [[nodiscard]] std::string_view orientation() const {
        const ByteSpan pairs = file_.part(sizeof(Ktx1Header), header_.pairs_size);
        const std::string_view value = ktx_value(pairs, "KTXorientation", is_big_endian());
        return value.empty() ? ktx_value(pairs, "KTXOrientation", is_big_endian()) : value;
    }

    [[nodiscard]] LevelLayout find_layout(std::uint64_t stated_size, std::uint64_t row_size, std::uint64_t rows,
                                          std::uint32_t surfaces) const {
        const bool is_lone_cube = header_.face_count == 6 && header_.element_count == 0;
        for (const std::uint64_t row_stride : {align_up(row_size, ktx1_alignment), row_size}) {
            const std::uint64_t tight = row_stride * rows;
            const std::uint64_t padded = align_up(tight, ktx1_alignment);
            if (is_lone_cube && (stated_size == tight || stated_size == padded)) return {row_stride, padded};
            if (stated_size == padded * surfaces) return {row_stride, padded};
            if (stated_size == tight * surfaces) return {row_stride, tight};
        }
        if (stated_size == align_up(row_size * rows * surfaces, ktx1_alignment)) return {row_size, row_size * rows};
        file_.refuse(fmt::format("is damaged: a level says that it has {} bytes, but its texels take {}", stated_size,
                                 row_size * rows * surfaces));
    }

    /// Returns where the next level starts.
    std::uint64_t read_level(std::uint64_t at, std::uint32_t level, Texture& texture) const {
        const TextureRecord& shape = texture.shape;
        const std::uint32_t block_height = texel_block(shape.format).height;
        const std::uint64_t rows = (mip_extent(shape.height, level) + block_height - 1) / block_height;
        const std::uint64_t row_size = surface_size(shape, level) / rows;
        const std::uint32_t surfaces = surface_count(shape, level);
        Bytes row(stored_.size_in_file(row_size));
        const LevelLayout layout =
            find_layout(unsigned_from(as_text(file_.part(at, 4)), is_big_endian()), row.size(), rows, surfaces);
        at += 4;
        for (std::uint32_t surface = 0; surface < surfaces; ++surface) {
            std::byte* const out = &texture.data[surface_offset(shape, level, surface)];
            for (std::uint64_t y = 0; y < rows; ++y) {
                std::ranges::copy(file_.part(at + surface * layout.surface_stride + y * layout.row_stride, row.size()),
                                  row.begin());
                if (is_big_endian()) reverse_words(row, word_size_of(gl_format_));
                stored_.convert(row, out + y * row_size);
            }
        }
        return at + align_up(surfaces * layout.surface_stride, ktx1_alignment);
    }

    const ImageFile& file_;
    Ktx1Header header_;
    GlFormat gl_format_;
    StoredFormat stored_;
};

}  // namespace

ContainerTexture read_ktx1(const ImageFile& file, TextureRole role) {
    return Ktx1Reader(file, role).run();
}

}  // namespace kiln::cooker
