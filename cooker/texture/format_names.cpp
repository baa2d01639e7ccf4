#include "cooker/texture/format_names.hpp"

#include <fmt/format.h>
#include <vulkan/vulkan_core.h>

#include "cooker/base/strings.hpp"
#include "formats/texel_formats.hpp"

namespace kiln::cooker {
namespace {

std::string family_name(std::uint32_t format) {
    constexpr Names<13> pairs = {"BC1",  "BC1 alpha",          "BC2",        "BC3",     "BC4",     "BC5", "BC6H", "BC7",
                                 "ETC2", "ETC2 punch-through", "ETC2 alpha", "EAC R11", "EAC RG11"};
    const TexelBlock block = texel_block(format);
    if (is_astc_format(format)) return fmt::format("ASTC {}x{}", block.width, block.height);
    if (is_hdr_astc_format(format)) return fmt::format("ASTC {}x{} HDR", block.width, block.height);
    if (block.width > 1) return std::string(pairs[(format - VK_FORMAT_BC1_RGB_UNORM_BLOCK) / 2]);
    switch (format) {
        case VK_FORMAT_R8_UNORM: return "R8";
        case VK_FORMAT_R16_UNORM: return "R16";
        case VK_FORMAT_R8G8_UNORM: return "RG8";
        case VK_FORMAT_B8G8R8A8_UNORM:
        case VK_FORMAT_B8G8R8A8_SRGB: return "BGRA8";
        case VK_FORMAT_R16G16B16A16_SFLOAT: return "RGBA16F";
        case VK_FORMAT_R32G32B32A32_SFLOAT: return "RGBA32F";
        case VK_FORMAT_E5B9G9R9_UFLOAT_PACK32: return "RGB9E5";
        default: return "RGBA8";
    }
}

}  // namespace

std::string format_name(std::uint32_t format) {
    const bool is_second_of_pair = (is_bc_format(format) || is_etc_format(format)) && format % 2 == 0;
    return family_name(format) + (is_srgb_format(format) ? " sRGB" : is_second_of_pair ? " signed" : "");
}

}  // namespace kiln::cooker
