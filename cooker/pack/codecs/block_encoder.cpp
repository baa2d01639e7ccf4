// Encodes `blocks` and `blocks_lz4`: takes out the runs of equal blocks, splits the rest into streams of endpoints and
// of indices, and compresses each stream with the settings that suit it. A stream that barely shrinks is stored, which
// decodes sooner.
#include "cooker/pack/codecs/block_encoder.hpp"

#include <vulkan/vulkan_core.h>

#include "cooker/pack/codecs/lz4.hpp"
#include "cooker/pack/codecs/zstd.hpp"
#include "formats/texel_formats.hpp"

namespace kiln::cooker {
namespace {

/// How each kind of stream is compressed.
struct PlaneSettings {
    ZstdSettings endpoints{};
    ZstdSettings indices{};

    /// A step that makes a stream slower to decode must shrink it to this share of its size.
    double worthwhile_share;
    bool uses_lz4 = false;  ///< In place of zstd.
};

constexpr ZstdSettings stored = {zstd_nearly_stored};

/// In a noisy stream, a shorter match saves next to nothing.
constexpr int long_match = 7;

PlaneSettings settings_for(Compression compression, const TexelCoding& coding) {
    constexpr ZstdSettings noisy_indices{.level = 2, .min_match = long_match};
    if (compression == Compression::fast) return {.worthwhile_share = 0.9, .uses_lz4 = true};
    if (compression == Compression::small)
        return {.endpoints = {zstd_smallest}, .indices = {zstd_smallest}, .worthwhile_share = 1};
    if (coding.is_rdo_encoded)
        return {.endpoints = {zstd_thorough}, .indices = {zstd_thorough}, .worthwhile_share = 0.99};
    // Encoding these blocks takes far longer than a thorough search in them.
    if (coding.layout == BlockLayout::bc7 || coding.layout == BlockLayout::astc)
        return {.endpoints = {zstd_default}, .indices = {zstd_default, long_match}, .worthwhile_share = 0.96};
    return {.endpoints = {zstd_default}, .indices = noisy_indices, .worthwhile_share = 0.92};
}

struct Runs {
    std::vector<BlockRun> runs;
    Bytes units;
};

Runs find_runs(ByteSpan texels) {
    // Shorter ones are left to zstd.
    constexpr std::size_t min_repeats = 3;
    const std::size_t count = texels.size() / sizeof(BlockUnit);
    const auto unit = [&](std::size_t at) { return load<BlockUnit>(&texels[at * sizeof(BlockUnit)]); };
    Runs found;
    found.units.reserve(texels.size());
    for (std::size_t start = 0, at = 0; at < count;) {
        std::size_t end = at + 1;
        while (end < count && unit(end) == unit(at)) ++end;
        if (end - at > min_repeats || end == count) {
            found.runs.push_back(
                {static_cast<std::uint16_t>(at + 1 - start), static_cast<std::uint16_t>(end - at - 1)});
            append(found.units, texels.subspan(start * sizeof(BlockUnit), (at + 1 - start) * sizeof(BlockUnit)));
            start = end;
        }
        at = end;
    }
    return found;
}

/// Every `stride` bytes from `first`, `Size` of them.
template <std::size_t Size>
Bytes extract_plane(ByteSpan texels, std::size_t first, std::size_t stride) {
    Bytes stream(texels.size() / stride * Size);
    for (std::size_t at = 0; at < texels.size() / stride; ++at)
        std::memcpy(&stream[at * Size], &texels[first + at * stride], Size);
    return stream;
}

Bytes differences(const Bytes& values, std::size_t distance) {
    Bytes stream = values;
    for (std::size_t at = distance; at < values.size(); ++at)
        stream[at] =
            static_cast<std::byte>(std::to_integer<int>(values[at]) - std::to_integer<int>(values[at - distance]));
    return stream;
}

/// Opens a gap after every six bits, in three steps that each halve the fields.
Bytes paired_indices(ByteSpan texels, std::size_t stride) {
    Bytes stream(texels.size() / stride * index_size(ChannelIndices::paired));
    for (std::size_t at = 0; at < texels.size() / stride; ++at) {
        std::uint64_t bits = load<std::uint64_t>(&texels[at * stride]) >> 16;
        bits = (bits & 0x0000000000FFFFFF) | (bits << 8 & 0x00FFFFFF00000000);
        bits = (bits & 0x00000FFF00000FFF) | (bits << 4 & 0x0FFF00000FFF0000);
        bits = (bits & 0x003F003F003F003F) | (bits << 2 & 0x3F003F003F003F00);
        store(&stream[at * sizeof bits], bits);
    }
    return stream;
}

/// Each stream becomes a zstd frame or an LZ4 block of its own.
class PlaneSplitter {
public:
    PlaneSplitter(const Runs& runs, BlockLayout layout, const PlaneSettings& settings)
        : texels_(runs.units),
          settings_(settings),
          header_{.layout = layout, .run_count = static_cast<std::uint16_t>(runs.runs.size())},
          chunk_(sizeof header_) {
        const ByteSpan bytes = bytes_of(runs.runs);
        append(chunk_, settings.uses_lz4 ? lz4_compress(bytes) : zstd_compress(bytes, settings.indices));
    }

    Bytes run() {
        switch (header_.layout) {
            case BlockLayout::colors: add_colors(0, sub_block_size); break;
            case BlockLayout::channel: add_channels(1, sub_block_size); break;
            case BlockLayout::two_channels: add_channels(2, sub_block_size); break;
            case BlockLayout::channel_and_colors:
                add_channels(1, 2 * sub_block_size);
                add_colors(sub_block_size, 2 * sub_block_size);
                break;
            case BlockLayout::bc7: add_bc7(); break;
            case BlockLayout::astc: add_astc(); break;
        }
        store(chunk_.data(), header_);
        return std::move(chunk_);
    }

private:
    [[nodiscard]] bool is_worthwhile(const Bytes& slower, const Bytes& quicker) const {
        return static_cast<double>(slower.size()) < settings_.worthwhile_share * static_cast<double>(quicker.size());
    }

    [[nodiscard]] Bytes frame_of(const Bytes& stream, ZstdSettings zstd) const {
        Bytes frame = settings_.uses_lz4 ? lz4_compress(stream) : zstd_compress(stream, zstd);
        if (is_worthwhile(frame, stream)) return frame;
        return settings_.uses_lz4 ? lz4_store(stream) : zstd_compress(stream, stored);
    }

    void add_colors(std::size_t first, std::size_t stride) {
        append(chunk_, frame_of(extract_plane<color_endpoints_size>(texels_, first, stride), settings_.endpoints));
        append(chunk_, frame_of(extract_plane<sub_block_size - color_endpoints_size>(
                                    texels_, first + color_endpoints_size, stride),
                                settings_.indices));
    }

    void add_channels(std::size_t channels, std::size_t stride) {
        const Bytes endpoints = extract_plane<channel_endpoints_size>(texels_, 0, stride);
        append(chunk_, frame_of(differences(endpoints, channels * channel_endpoints_size), settings_.indices));
        const Bytes packed = extract_plane<index_size(ChannelIndices::packed)>(texels_, channel_endpoints_size, stride);
        if (settings_.uses_lz4) return append(chunk_, frame_of(packed, settings_.indices));
        const Bytes paired = zstd_compress(paired_indices(texels_, stride), settings_.indices);
        if (!is_worthwhile(paired, packed)) return append(chunk_, zstd_compress(packed, stored));
        header_.channel_indices = ChannelIndices::paired;
        append(chunk_, paired);
    }

    void add_bc7() {
        std::array<Bytes, bc7_index_starts.size()> endpoints;
        std::array<Bytes, bc7_index_starts.size()> indices;
        for (std::size_t at = 0; at < texels_.size(); at += bc7_size) {
            const ByteSpan block = texels_.subspan(at, bc7_size);
            const std::size_t mode = bc7_mode_of(block[0]);
            append(endpoints[mode], block.subspan(1, bc7_index_starts[mode] - 1));
            append(indices[mode], block.subspan(bc7_index_starts[mode]));
        }
        append(chunk_, frame_of(extract_plane<1>(texels_, 0, bc7_size), settings_.indices));
        for (std::size_t mode = 0; mode < endpoints.size(); ++mode) {
            append(chunk_, frame_of(endpoints[mode], settings_.endpoints));
            append(chunk_, frame_of(indices[mode], settings_.indices));
        }
    }

    void add_astc() {
        append(chunk_, frame_of(extract_plane<astc_parts[0]>(texels_, 0, sizeof(BlockUnit)), settings_.indices));
        append(chunk_,
               frame_of(extract_plane<astc_parts[1]>(texels_, astc_parts[0], sizeof(BlockUnit)), settings_.endpoints));
        append(chunk_,
               frame_of(extract_plane<astc_parts[2]>(texels_, sub_block_size, sizeof(BlockUnit)), settings_.endpoints));
    }

    ByteSpan texels_;
    PlaneSettings settings_;
    BlockChunkHeader header_;
    Bytes chunk_;
};

}  // namespace

std::optional<BlockLayout> block_layout_of(std::uint32_t vk_format) {
    const auto is_from = [&](std::uint32_t first, std::uint32_t last) {
        return vk_format >= first && vk_format <= last;
    };
    if (is_from(VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_FORMAT_BC1_RGBA_SRGB_BLOCK)) return BlockLayout::colors;
    if (is_from(VK_FORMAT_BC3_UNORM_BLOCK, VK_FORMAT_BC3_SRGB_BLOCK)) return BlockLayout::channel_and_colors;
    if (is_from(VK_FORMAT_BC4_UNORM_BLOCK, VK_FORMAT_BC4_SNORM_BLOCK)) return BlockLayout::channel;
    if (is_from(VK_FORMAT_BC5_UNORM_BLOCK, VK_FORMAT_BC5_SNORM_BLOCK)) return BlockLayout::two_channels;
    if (is_from(VK_FORMAT_BC7_UNORM_BLOCK, VK_FORMAT_BC7_SRGB_BLOCK)) return BlockLayout::bc7;
    if (is_astc_format(vk_format) || is_hdr_astc_format(vk_format)) return BlockLayout::astc;
    return std::nullopt;
}

Bytes encode_blocks(ByteSpan texels, const TexelCoding& coding, Compression compression) {
    return PlaneSplitter(find_runs(texels), coding.layout, settings_for(compression, coding)).run();
}

}  // namespace kiln::cooker
