// The formats of DDS and KTX files. Those that few devices sample are widened to one that all do.
#pragma once

#include <optional>

#include "cooker/texture/pixels.hpp"
#include "formats/texel_formats.hpp"

namespace kiln::cooker {

/// Where a plain texel has its channels, counting bits from the lowest of its first byte.
struct TexelLayout {
    enum class Number : std::uint8_t { unorm, snorm, floating, shared_exponent };

    struct Field {
        std::uint32_t shift = 0;
        std::uint32_t bits = 0;  ///< Zero: the channel is absent.

        bool operator==(const Field&) const = default;
    };

    std::uint32_t size = 0;
    Number number = Number::unorm;
    std::array<Field, 4> channels{};  ///< For luminance, the first three are the same.

    bool operator==(const TexelLayout&) const = default;
};

/// Empty for a block format, and one that kiln does not know.
std::optional<TexelLayout> layout_of(std::uint32_t vk_format);

class StoredFormat {
public:
    /// Both leave `format` zero if kiln cannot read such texels.
    StoredFormat(std::uint32_t vk_format, TextureRole role);
    StoredFormat(const TexelLayout& layout, bool is_srgb, TextureRole role);

    std::uint32_t format = 0;  ///< The `VkFormat` in the pack.

    /// The bytes that the file has for what takes `size` in the pack.
    [[nodiscard]] std::uint64_t size_in_file(std::uint64_t size) const;

    /// Copies or widens whole texels or blocks.
    void convert(ByteSpan stored, std::byte* out) const;

private:
    std::optional<TexelLayout> layout_;  ///< Empty: the bytes pass through.
};

}  // namespace kiln::cooker
