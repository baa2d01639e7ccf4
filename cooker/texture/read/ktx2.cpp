#include "cooker/texture/ktx2.hpp"

#include <zstd.h>

#include "cooker/base/inflate.hpp"
#include "cooker/texture/read/readers.hpp"
#include "cooker/texture/read/stored_format.hpp"

namespace kiln::cooker {
namespace {

using ktx2::Header;
using ktx2::Level;

constexpr std::uint32_t zstd_scheme = 2;
constexpr std::uint32_t zlib_scheme = 3;
constexpr std::uint64_t max_supercompression = 32768;

std::string_view value_of(const ImageFile& file, const Header& header, std::string_view key) {
    return ktx_value(file.part(header.pairs_size == 0 ? 0 : header.pairs_offset, header.pairs_size), key, false);
}

Swizzle swizzle_of(const ImageFile& file, std::string_view letters) {
    if (letters.empty() || letters == "rgba") return {};
    Swizzle swizzle;
    file.require(letters.size() == swizzle.size() && letters.find_first_not_of("rgba01") == std::string_view::npos,
                 "has a KTXswizzle that is not four of r, g, b, a, 0 and 1");
    std::ranges::transform(letters, swizzle.begin(),
                           [](char letter) { return static_cast<ChannelSource>(ktx2::swizzle_letters.find(letter)); });
    return swizzle;
}

void read_level(const ImageFile& file, const Level& level, std::uint32_t scheme, const StoredFormat& stored,
                std::span<std::byte> out) {
    const ByteSpan bytes = file.part(level.offset, level.size);
    const std::uint64_t wanted = stored.size_in_file(out.size());
    Bytes decoded(scheme == 0 ? 0 : wanted);
    const std::size_t size = scheme == zstd_scheme ? ZSTD_decompress(decoded.data(), wanted, bytes.data(), bytes.size())
                             : scheme == zlib_scheme ? inflate(bytes, decoded)
                                                     : bytes.size();
    file.require(size == wanted, "has a damaged level");
    stored.convert(scheme == 0 ? bytes : ByteSpan(decoded), out.data());
}

Texture read_gpu_format(const ImageFile& file, const Header& header, TextureRole role) {
    file.require(header.scheme == 0 || header.scheme == zstd_scheme || header.scheme == zlib_scheme,
                 "is supercompressed with something other than zstd or zlib");
    const StoredFormat stored(header.format, role);
    if (stored.format == 0) file.refuse(fmt::format("has VkFormat {}, which kiln does not read", header.format));
    file.require(header.face_count == 1 || header.face_count == 6, "is a cube that lacks some of its faces");

    const TextureRecord shape{.format = stored.format,
                              .width = header.width,
                              .height = std::max(header.height, 1U),
                              .level_count = std::max(header.level_count, 1U),
                              .layer_count = layers_in(header.layer_count, header.face_count == 6),
                              .cube = header.face_count == 6 ? 1U : 0U,
                              .depth = header.depth};
    file.check_shape(shape);
    file.require(stored.size_in_file(level_size(shape, 0)) <=
                     file.bytes.size() * (header.scheme == 0 ? 1 : max_supercompression),
                 "is cut short");
    Bytes data(level_offset(shape, shape.level_count));
    for (std::uint32_t number = 0; number < shape.level_count; ++number) {
        const auto level = load<Level>(file.part(sizeof(Header) + number * sizeof(Level), sizeof(Level)).data());
        read_level(file, level, header.scheme, stored,
                   std::span(data).subspan(level_offset(shape, number), level_size(shape, number)));
    }
    return {shape, std::move(data)};
}

/// Its high-range kind has the blocks and the format of ASTC, and a colour model of its own.
bool is_basis_universal(const ImageFile& file, const Header& header) {
    constexpr std::uint32_t color_model_at = 12;
    constexpr std::byte uastc_hdr_model{167};
    if (!is_hdr_astc_format(header.format) || header.descriptor_size <= color_model_at) return header.format == 0;
    return file.part(std::uint64_t{header.descriptor_offset} + color_model_at, 1)[0] == uastc_hdr_model;
}

}  // namespace

std::string_view ktx_value(ByteSpan pairs, std::string_view key, bool is_big_endian) {
    for (std::string_view rest = as_text(pairs); rest.size() > 4;) {
        const std::uint64_t size = unsigned_from(rest.substr(0, 4), is_big_endian);
        const std::vector<std::string_view> words = split(rest.substr(4, size), '\0');
        if (words.size() > 1 && words[0] == key) return words[1];
        rest.remove_prefix(std::min<std::uint64_t>(4 + align_up(size, 4), rest.size()));
    }
    return {};
}

ContainerTexture read_ktx2(const ImageFile& file, TextureRole role) {
    const auto header = load<Header>(file.part(0, sizeof(Header)).data());
    ContainerTexture container = is_basis_universal(file, header)
                                     ? std::get<ContainerTexture>(read_with_library(ImageLibrary::basis, file, role))
                                     : ContainerTexture{read_gpu_format(file, header, role)};
    TextureRecord& shape = container.texture.shape;
    if (const Swizzle swizzle = swizzle_of(file, value_of(file, header, "KTXswizzle")); swizzle != Swizzle())
        shape.swizzle = swizzle;
    // The faces of a cube have one orientation, whatever the key says.
    const std::string_view orientation = shape.cube != 0 ? "" : value_of(file, header, "KTXorientation");
    container.is_upside_down = orientation.find('u') == 1;
    container.is_mirrored = orientation.starts_with('l');
    return container;
}

}  // namespace kiln::cooker
