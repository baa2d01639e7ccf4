// Other people's texture encoders, run on the levels that kiln encodes, and one way to score everybody.
#pragma once

#include "cooker/texture/pixels.hpp"
#include "cooker/texture/texture.hpp"
#include "tests/bench/report.hpp"

namespace kiln::bench {

/// A texture before block compression. Its levels are also on the disk as PNG files, for the peers.
struct SourceTexture {
    std::string name;
    TextureRole role;
    Pixels<Rgba8> finest;
    bool has_alpha;
    std::vector<std::string> level_files;
};

/// From a pack that was cooked with `--textures rgba8`. High-range images are an error.
std::vector<SourceTexture> write_levels(const fs::path& plain_pack);

enum class TexturePeer : std::uint8_t { bc7enc_bc1_to_bc5, bc7enc_bc7, bc7enc_rdo, astcenc };

/// Runs the peer on every level. Its size is that of its blocks after zstd 6.
EncoderScore score_peer(TexturePeer peer, std::span<const SourceTexture> sources);

/// Runs a command that cooks the sources' models into `pack`. Its size is that of the textures in the pack.
EncoderScore score_cook(const std::string& command, const fs::path& pack, std::span<const SourceTexture> sources);

}  // namespace kiln::bench
