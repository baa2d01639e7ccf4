// Basis Universal in KTX2 or in its own container, decoded to plain texels by its makers' transcoder.
#include <basisu_transcoder.h>
#include <vulkan/vulkan_core.h>

#include "cooker/texture/read/libraries/libraries.hpp"
#include "formats/texel_formats.hpp"

namespace kiln::cooker {
namespace {

using basist::transcoder_texture_format;

constexpr std::string_view undecodable =
    "is Basis Universal that is damaged, cut short or newer than kiln's transcoder";

/// Two channels as grey and alpha, which is how Basis Universal's encoder keeps the X and Y of normals.
constexpr Swizzle from_grey_and_alpha = {ChannelSource::r, ChannelSource::a, ChannelSource::zero, ChannelSource::one};

bool is_grey_with_alpha(std::span<const std::byte> texels) {
    constexpr int max_tint = 8;
    bool has_alpha = false;
    for (std::size_t at = 0; at < texels.size(); at += sizeof(Rgba8)) {
        const auto texel = load<Rgba8>(&texels[at]);
        if (std::max({texel.r, texel.g, texel.b}) - std::min({texel.r, texel.g, texel.b}) > max_tint) return false;
        has_alpha |= texel.a != 255;
    }
    return has_alpha;
}

/// `decode(level, layer, out, texel_count, format)` fills one surface, and returns whether it could.
ContainerTexture transcode(const ImageFile& file, TextureRecord shape, TextureRole role, auto decode) {
    file.check_size(shape.width, shape.height, any_texels_per_byte);
    file.check_shape(shape);
    const bool is_hdr = shape.format == VK_FORMAT_R16G16B16A16_SFLOAT;
    const auto format = is_hdr ? transcoder_texture_format::cTFRGBA_HALF : transcoder_texture_format::cTFRGBA32;
    Bytes data(level_offset(shape, shape.level_count));
    for (std::uint32_t level = 0; level < shape.level_count; ++level) {
        const std::uint32_t texels = mip_extent(shape.width, level) * mip_extent(shape.height, level);
        for (std::uint32_t layer = 0; layer < shape.layer_count; ++layer)
            file.require(decode(level, layer, &data[surface_offset(shape, level, layer)], texels, format), undecodable);
    }
    if (role == TextureRole::normal && !is_hdr && is_grey_with_alpha(std::span(data).first(level_size(shape, 0))))
        shape.swizzle = from_grey_and_alpha;
    return {.texture = {shape, std::move(data)}, .is_transcoded = true};
}

std::uint32_t plain_format(bool is_hdr, bool is_srgb) {
    return is_hdr ? VK_FORMAT_R16G16B16A16_SFLOAT : is_srgb ? VK_FORMAT_R8G8B8A8_SRGB : VK_FORMAT_R8G8B8A8_UNORM;
}

ContainerTexture read_basis_ktx2(const ImageFile& file, TextureRole role) {
    basist::ktx2_transcoder transcoder;
    file.require(transcoder.init(file.bytes.data(), count_of(file.bytes)) && transcoder.start_transcoding(),
                 undecodable);
    const std::uint32_t faces = transcoder.get_faces();
    const bool has_two_channels =
        transcoder.is_etc1s()
            ? transcoder.get_dfd_channel_id1() == basist::KTX2_DF_CHANNEL_ETC1S_GGG
            : transcoder.is_uastc() && transcoder.get_dfd_channel_id0() == basist::KTX2_DF_CHANNEL_UASTC_RRRG;
    const TextureRecord shape{.format = plain_format(transcoder.is_hdr(), transcoder.is_srgb()),
                              .width = transcoder.get_width(),
                              .height = transcoder.get_height(),
                              .level_count = transcoder.get_levels(),
                              .layer_count = layers_in(transcoder.get_layers(), faces == 6),
                              .cube = faces == 6 ? 1U : 0U,
                              .swizzle = has_two_channels ? from_grey_and_alpha : Swizzle()};
    return transcode(file, shape, role, [&](std::uint32_t level, std::uint32_t layer, auto... output) {
        return transcoder.transcode_image_level(level, layer / faces, layer % faces, output...);
    });
}

/// Its colour space goes by the role, since older encoders did not write it.
ContainerTexture read_basis_container(const ImageFile& file, TextureRole role) {
    const std::byte* const bytes = file.bytes.data();
    const std::uint32_t size = count_of(file.bytes);
    basist::basisu_transcoder transcoder;
    basist::basisu_file_info contents;
    basist::basisu_image_info first{};
    file.require(transcoder.validate_file_checksums(bytes, size, true) &&
                     transcoder.get_file_info(bytes, size, contents) &&
                     transcoder.get_image_info(bytes, size, first, 0) && transcoder.start_transcoding(bytes, size),
                 undecodable);
    file.require(contents.m_tex_type != basist::cBASISTexTypeVolume,
                 "is a Basis Universal volume, which kiln does not read");
    for (std::uint32_t number = 1; number < contents.m_total_images; ++number) {
        basist::basisu_image_info other{};
        file.require(transcoder.get_image_info(bytes, size, other, number), undecodable);
        file.require(std::tie(other.m_orig_width, other.m_orig_height, other.m_total_levels) ==
                         std::tie(first.m_orig_width, first.m_orig_height, first.m_total_levels),
                     "holds images of different sizes; save each as a file of its own");
    }
    const TextureRecord shape{
        .format = plain_format(basist::basis_tex_format_is_hdr(contents.m_tex_format), role == TextureRole::color),
        .width = first.m_orig_width,
        .height = first.m_orig_height,
        .level_count = first.m_total_levels,
        .layer_count = contents.m_total_images,
        .cube = contents.m_tex_type == basist::cBASISTexTypeCubemapArray ? 1U : 0U};
    ContainerTexture container =
        transcode(file, shape, role, [&](std::uint32_t level, std::uint32_t layer, auto... output) {
            return transcoder.transcode_image_level(bytes, size, layer, level, output...);
        });
    container.is_upside_down = contents.m_y_flipped && shape.cube == 0;
    return container;
}

}  // namespace

ContainerTexture read_basis(const ImageFile& file, TextureRole role) {
    static std::once_flag tables_are_built;
    std::call_once(tables_are_built, basist::basisu_transcoder_init);
    file.require(file.bytes.size() <= UINT32_MAX, "is Basis Universal of more than 4 GiB");
    return as_text(file.bytes).starts_with(basis_start) ? read_basis_container(file, role)
                                                        : read_basis_ktx2(file, role);
}

}  // namespace kiln::cooker
