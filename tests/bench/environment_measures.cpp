// A panorama with a sun, filtered by kiln and by Filament's cmgen.
#include <random>

#include "cooker/files/output.hpp"
#include "cooker/files/read.hpp"
#include "cooker/pack/open_pack.hpp"
#include "cooker/texture/blocks/decode.hpp"
#include "cooker/texture/read/read.hpp"
#include "tests/bench/report.hpp"
#include "tests/support/lighting.hpp"

namespace kiln::bench {
namespace {

constexpr std::uint32_t specular_levels = 6;

/// One level of a cube, and what its maker means it to be.
struct FilteredLevel {
    std::vector<Pixels<glm::vec4>> faces;
    double roughness;
    bool swaps_x_and_z = false;
};

/// In per cent, over the same 200 places in each level. Each error counts up to 100%.
double mean_error(std::span<const FilteredLevel> levels, const test::ExactLighting& exact) {
    constexpr int places = 200;
    std::mt19937 random(1);
    double sum = 0;
    for (const auto& [faces, roughness, swaps_x_and_z] : levels) {
        const std::uint32_t side = faces[0].width;
        for (int place = 0; place < places; ++place) {
            const glm::uvec3 texel{random() % side, random() % side, random() % 6};
            glm::dvec3 direction = test::cube_direction(texel.z, texel.x, texel.y, side);
            if (swaps_x_and_z) std::swap(direction.x, direction.z);
            const glm::dvec3 got = faces[texel.z].at(texel.x, texel.y);
            const glm::dvec3 error = glm::min(glm::abs(got / exact.at(direction, roughness) - 1.0), 1.0);
            sum += (error.r + error.g + error.b) / 3;
        }
    }
    return 100 * sum / places / static_cast<double>(levels.size());
}

FilteredLevel own_level(const DecodedPack& pack, std::string_view name, std::uint32_t level, double roughness) {
    const TextureRecord& shape = pack.tables.textures[pack.pack.find(TextureId(name)).value_or(no_index)];
    FilteredLevel result{{}, roughness};
    for (std::uint32_t face = 0; face < 6; ++face)
        result.faces.push_back(decode_to_floats(surface_of(shape, pack.blob(shape.blob), level, face)));
    return result;
}

/// The middle of cmgen's panorama is +Z.
FilteredLevel peer_level(std::string_view prefix, double roughness) {
    FilteredLevel result{{}, roughness, true};
    for (const char* face : {"px", "nx", "py", "ny", "pz", "nz"}) {
        const std::string path = fmt::format("cmgen/sky/{}_{}.exr", prefix, face);
        const Result<SharedBytes> file = read_file(path);
        if (!file) fail({path}, "cannot read: {}", file.error().message);
        result.faces.push_back(std::get<Pixels<glm::vec4>>(read_image({path, {path}, *file}, TextureRole::color)));
    }
    return result;
}

}  // namespace

void measure_environments(Report& report) {
    const Pixels<glm::vec4> panorama = test::sunny_panorama(2048);
    write_file("sky.hdr", bytes_of(test::as_radiance_file(panorama)));
    write_file("sky.toml",
               bytes_of(fmt::format("[[environments]]\nfiles = 'sky.hdr'\nsize = 256\nmips = {}", specular_levels)));
    const std::string cmgen = "cmgen -q --no-mirror -f exr -c RAW ";
    const double peer =
        cpu_seconds(cmgen + "-s 512 --extract=cmgen sky.hdr && " + cmgen +
                    "-s 256 --ibl-min-lod-size=8 --ibl-ld=cmgen sky.hdr && " + cmgen +
                    "-s 32 --ibl-irradiance=cmgen sky.hdr && " + cmgen + "-s 32 --ibl-dfg=cmgen/dfg.exr");
    report.add(
        {"CPU time of an environment, BC6H", "cmgen", "s", cpu_seconds(cook_command("sky.toml", "sky.kpack")), peer});
    report.add({"CPU time of an environment, half floats", "cmgen", "s",
                cpu_seconds(cook_command("sky.toml", "sky.kpack", "--textures rgba8")), peer});

    const DecodedPack pack("sky.kpack");
    const test::ExactLighting exact(panorama);
    std::vector<FilteredLevel> own;
    std::vector<FilteredLevel> other;
    for (std::uint32_t level = 1; level < specular_levels; ++level) {
        const double share = level / (specular_levels - 1.0);
        own.push_back(own_level(pack, "sky.hdr#specular", level, share));
        // cmgen spaces the roughness of its levels in this way, and is held to that.
        other.push_back(peer_level(fmt::format("m{}", level), 1 - std::sqrt(1 - share)));
    }
    report.add({"Error of the specular cube", "cmgen", "%", mean_error(own, exact), mean_error(other, exact)});
    report.add({"Error of the irradiance cube", "cmgen", "%",
                mean_error(std::array{own_level(pack, "sky.hdr#irradiance", 0, 1)}, exact),
                mean_error(std::array{peer_level("i", 1)}, exact)});
}

}  // namespace kiln::bench
