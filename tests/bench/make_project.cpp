// make-project FOLDER [IMAGES]
// Writes a project of 10,000 assets and over 4 GiB, or else that many noisy images of 2,048 by 2,048. No two are alike.
#include <cstdio>
#include <random>

#include "cooker/base/strings.hpp"
#include "cooker/base/threads/parallel.hpp"
#include "cooker/files/output.hpp"

namespace {

using namespace kiln::cooker;

/// Slopes that repeat at random widths, with `noise` levels of grain on them.
std::string tga(std::uint32_t side, std::uint32_t seed, std::uint32_t noise) {
    std::minstd_rand chance(seed + 1);
    std::string file(18, '\0');
    file[2] = 2;
    file[12] = file[14] = static_cast<char>(side % 256);
    file[13] = file[15] = static_cast<char>(side / 256);
    file[16] = 24;
    std::array<std::uint32_t, 3> slopes{};
    for (std::uint32_t& slope : slopes) slope = static_cast<std::uint32_t>(chance() % 40 + 4);
    for (std::uint32_t texel = 0; texel < side * side; ++texel) {
        const auto grain = static_cast<std::uint32_t>(chance() >> 8) % noise;
        for (const std::uint32_t slope : slopes) {
            const std::uint32_t phase = (texel % side * slope + texel / side * (47 - slope)) / 32 + seed;
            file += static_cast<char>(std::abs(static_cast<int>(phase % 384) - 192) + grain);
        }
    }
    return file;
}

std::string bumpy_obj(std::uint32_t cells, std::uint32_t seed) {
    std::minstd_rand chance(seed + 1);
    std::string text;
    for (std::uint32_t row = 0; row <= cells; ++row) {
        for (std::uint32_t column = 0; column <= cells; ++column) {
            const double bump = static_cast<double>(chance() % 1000) / 4000;
            text += fmt::format("v {:.6f} {:.6f} {:.6f}\nvt {:.6f} {:.6f}\nvn {:.4f} 0.9700 {:.4f}\n", column + bump,
                                bump, row - bump, 1.0 * column / cells, 1.0 * row / cells, bump, 0.25 - bump);
            const std::uint32_t last = row * (cells + 1) + column + 1;
            if (row > 0 && column > 0)
                text += fmt::format("f {0}/{0}/{0} {1}/{1}/{1} {2}/{2}/{2} {3}/{3}/{3}\n", last - 1, last,
                                    last - cells - 1, last - cells - 2);
        }
    }
    return text;
}

std::string shader(std::uint32_t /*size*/, std::uint32_t seed) {
    return fmt::format(
        "#version 450\nlayout(binding = 0) uniform sampler2D map;\nlayout(location = 0) in vec2 uv;\n"
        "layout(location = 0) out vec4 color;\nvoid main() {{ color = texture(map, uv * {}.0); }}\n",
        seed);
}

struct Kind {
    const char* extension;
    std::uint32_t count;
    std::uint32_t size;
    std::string (*make)(std::uint32_t size, std::uint32_t seed);
};

void write_all(const fs::path& folder, const Kind& kind) {
    parallel_for(kind.count, [&](std::size_t at) {
        const fs::path name = fmt::format("{:02}/{}-{}.{}", at / 100, at, kind.size, kind.extension);
        write_file(folder / name, bytes_of(kind.make(kind.size, static_cast<std::uint32_t>(at))));
    });
}

}  // namespace

int main(int argc, char** argv) {
    const auto image = [](std::uint32_t side, std::uint32_t seed) { return tga(side, seed, 12); };
    const auto noisy = [](std::uint32_t side, std::uint32_t seed) { return tga(side, seed, 64); };
    std::vector<Kind> kinds = {{"tga", 2800, 256, image},    {"tga", 700, 1024, image},    {"tga", 50, 2048, image},
                               {"obj", 6000, 20, bumpy_obj}, {"obj", 200, 160, bumpy_obj}, {"frag", 250, 0, shader}};
    if (argc < 2) {
        std::fputs("usage: make-project FOLDER [IMAGES]\n", stderr);
        return 2;
    }
    if (argc > 2) kinds = {{"tga", parse_unsigned(argv[2]).value_or(0), 2048, noisy}};
    with_threads(0, [&] {
        for (const Kind& kind : kinds) write_all(argv[1], kind);
    });
}
