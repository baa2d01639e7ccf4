#include "tests/bench/texture_peers.hpp"

#include <vulkan/vulkan_core.h>
#include <zstd.h>

#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "cooker/files/output.hpp"
#include "cooker/pack/open_pack.hpp"
#include "cooker/texture/quality.hpp"
#include "cooker/texture/read/read.hpp"
#include "cooker/texture/write.hpp"
#include "cooker/tools/tools.hpp"

namespace kiln::bench {
namespace {

/// So that a plain image does not outweigh the rest.
constexpr double max_psnr = 60;

/// The mean PSNR of each role's finest levels.
class Scores {
public:
    void add(const SourceTexture& source, const Surface& encoded, const Swizzle& swizzle) {
        const int channels = source.role == TextureRole::mask     ? 1
                             : source.role == TextureRole::normal ? 2
                             : source.has_alpha                   ? 4
                                                                  : 3;
        auto& [sum, count] = by_role_[source.role];
        sum += std::min<double>(measure_distortion(source.finest, encoded, swizzle, channels).psnr(), max_psnr);
        ++count;
    }

    [[nodiscard]] std::map<TextureRole, double> means() const {
        std::map<TextureRole, double> means;
        for (const auto& [role, total] : by_role_) means[role] = total.first / total.second;
        return means;
    }

private:
    std::map<TextureRole, std::pair<double, int>> by_role_;
};

std::string bc7enc_command(TexturePeer peer, const SourceTexture& source, const std::string& file) {
    const bool is_bc7 = peer == TexturePeer::bc7enc_bc7;
    const char* const effort = is_bc7 ? "-u1" : peer == TexturePeer::bc7enc_rdo ? "-b -z0.5 -hl -L10" : "-b -hl -L10";
    const char* const format = source.role == TextureRole::mask     ? "-4"
                               : source.role == TextureRole::normal ? "-5"
                               : is_bc7                             ? ""
                               : source.has_alpha                   ? "-3"
                                                                    : "-1";
    return fmt::format("bc7enc -q -g {} {} {} {}.dds", format, effort, file, file);
}

/// At the effort that kiln asks of the same library.
std::string astcenc_command(const SourceTexture& source, const std::string& file) {
    const char* const channels = source.role == TextureRole::mask     ? "-esw rrr1"
                                 : source.role == TextureRole::normal ? "-normal"
                                                                      : "";
    return fmt::format("astcenc {} {} {}.astc 6x6 25 {} -j 1 -silent",
                       source.role == TextureRole::color ? "-cs" : "-cl", file, file, channels);
}

Bytes read_file(const std::string& name) {
    return to_bytes((std::ostringstream() << std::ifstream(name, std::ios::binary).rdbuf()).str());
}

Texture read_dds_of(const std::string& level_file, TextureRole role) {
    const std::string name = level_file + ".dds";
    return std::get<ContainerTexture>(read_image({name, {name}, SharedBytes::take(read_file(name))}, role)).texture;
}

Texture read_astc_of(const std::string& level_file, TextureRole role) {
    constexpr std::ptrdiff_t header_size = 16;
    const Bytes file = read_file(level_file + ".astc");
    Texture texture{
        {.format = role == TextureRole::color ? VK_FORMAT_ASTC_6x6_SRGB_BLOCK : VK_FORMAT_ASTC_6x6_UNORM_BLOCK},
        {file.begin() + header_size, file.end()}};
    if (role == TextureRole::normal) texture.shape.swizzle[1] = ChannelSource::a;
    return texture;
}

std::size_t compressed_size(ByteSpan bytes) {
    Bytes compressed(ZSTD_compressBound(bytes.size()));
    return ZSTD_compress(compressed.data(), compressed.size(), bytes.data(), bytes.size(), 6);
}

}  // namespace

std::vector<SourceTexture> write_levels(const fs::path& plain_pack) {
    const DecodedPack pack(plain_pack);
    std::vector<SourceTexture> sources;
    for (const TextureRecord& shape : pack.tables.textures) {
        if (is_high_range(shape.format)) fail({}, "the peers take only images of eight bits a channel");
        const auto level_at = [&](std::uint32_t level) {
            return decode_to_bytes(surface_of(shape, pack.blob(shape.blob), level));
        };
        SourceTexture source{std::string(pack.pack.text(shape.name)), shape.role, level_at(0)};
        source.has_alpha = std::ranges::any_of(source.finest.texels, [](Rgba8 texel) { return texel.a != 255; });
        for (std::uint32_t level = 0; level < shape.level_count; ++level) {
            source.level_files.push_back(fmt::format("levels/{}-{}.png", sources.size(), level));
            write_file(source.level_files.back(), encode_png(level_at(level)));
        }
        sources.push_back(std::move(source));
    }
    return sources;
}

EncoderScore score_peer(TexturePeer peer, std::span<const SourceTexture> sources) {
    const bool is_astc = peer == TexturePeer::astcenc;
    std::string commands;
    for (const SourceTexture& source : sources) {
        for (const std::string& file : source.level_files)
            commands += (is_astc ? astcenc_command(source, file) : bc7enc_command(peer, source, file)) + '\n';
    }
    write_file("commands.txt", bytes_of(commands));
    // With one thread in each process, none spends time waiting for another.
    EncoderScore score{.cpu_seconds = cpu_seconds("OMP_NUM_THREADS=1 xargs -a commands.txt -P2 -L1 env")};

    Scores scores;
    for (const SourceTexture& source : sources) {
        Bytes blocks;
        for (const std::string& file : source.level_files) {
            const Texture level = is_astc ? read_astc_of(file, source.role) : read_dds_of(file, source.role);
            const Surface surface{level.shape.format, source.finest.width, source.finest.height, level.data};
            if (blocks.empty()) scores.add(source, surface, level.shape.swizzle);
            append(blocks, level.data);
        }
        score.bytes += compressed_size(blocks);
    }
    score.psnr = scores.means();
    return score;
}

EncoderScore score_cook(const std::string& command, const fs::path& pack, std::span<const SourceTexture> sources) {
    std::array<double, 3> times{};
    for (double& time : times) time = cpu_seconds(command);
    std::ranges::sort(times);
    EncoderScore score{.cpu_seconds = times[1]};

    const DecodedPack cooked(pack);
    Scores scores;
    for (const SourceTexture& source : sources) {
        const TextureRecord& shape = cooked.tables.textures[cooked.pack.find(TextureId(source.name)).value()];
        scores.add(source, surface_of(shape, cooked.blob(shape.blob)), shape.swizzle);
    }
    score.psnr = scores.means();
    score.bytes = texture_bytes(pack);
    return score;
}

std::size_t texture_bytes(const fs::path& pack) {
    const nlohmann::json report = nlohmann::json::parse(inspect(pack, {.as_json = true}));
    std::size_t bytes = 0;
    for (const nlohmann::json& asset : report["assets"]) {
        if (asset["kind"] == "texture") bytes += asset["packed_bytes"].get<std::size_t>();
    }
    return bytes;
}

}  // namespace kiln::bench
