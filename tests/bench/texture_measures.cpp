// The models in `textured`, cooked by kiln, and their levels encoded by the peers.
#include <fstream>

#include "tests/bench/loads.hpp"
#include "tests/bench/texture_peers.hpp"

namespace kiln::bench {
namespace {

/// Only models are named, since a folder would bring along the images that none of them uses.
std::vector<fs::path> find_models() {
    std::vector<fs::path> models;
    for (const fs::path& path : fs::recursive_directory_iterator("textured")) {
        if (extension_of(path) == ".gltf") models.push_back(path);
    }
    if (models.empty()) fail({}, "the folder of textured models has no .gltf file");
    std::ranges::sort(models);
    return models;
}

class TextureMeasures {
public:
    explicit TextureMeasures(Report& report) : report_(report), models_(find_models()) {
        shell(cook_textured_command("plain.kpack", "--textures rgba8 --compression none"));
        sources_ = write_levels("plain.kpack");
    }

    void encoders() {
        report_.add({"kiln", score("bc.kpack", ""), "`bc7enc -1 -b -hl -L10`",
                     score_peer(TexturePeer::bc7enc_bc1_to_bc5, sources_)});
        report_.add({"`--rdo 1`", score("rdo.kpack", "--rdo 1"), "`bc7enc -1 -b -z0.5 -hl -L10`",
                     score_peer(TexturePeer::bc7enc_rdo, sources_)});
        report_.add({"`--textures bc7`", score("bc7.kpack", "--textures bc7"), "`bc7enc -u1`",
                     score_peer(TexturePeer::bc7enc_bc7, sources_)});
        report_.add({"`--textures astc`", score("astc.kpack", "--textures astc"), "`astcenc 6x6 25`",
                     score_peer(TexturePeer::astcenc, sources_)});
    }

    void loads() {
        shell("sync");
        Loads loads;
        const auto [coarse, whole] =
            medians(21, loads.of_pack("bc.kpack", {.max_texture_size = 256}), loads.of_pack("bc.kpack"));
        report_.add({"Load textured models up to 256 texels", "all of their levels", "ms", coarse, whole});
    }

    /// Each model takes its turn. Trailing space changes the file and leaves its images alone.
    void recook() {
        std::size_t round = 0;
        const Trial edited = timed([&] {
            std::ofstream(models_[round++ % models_.size()], std::ios::app) << ' ';
            shell(cook_textured_command("out.kpack", "--cache texture-cache"));
        });
        const auto [own, other] = medians(7, edited, timed([&] { shell(cook_textured_command("out.kpack", "")); }));
        report_.add({"Cook textured models with one edited", "a clean cook", "ms", own, other});
    }

private:
    [[nodiscard]] EncoderScore score(const std::string& pack, const std::string& options) const {
        return score_cook(cook_textured_command(pack, options), pack, sources_);
    }

    Report& report_;
    std::vector<fs::path> models_;
    std::vector<SourceTexture> sources_;
};

}  // namespace

std::string cook_textured_command(const std::string& pack, const std::string& options) {
    std::string command = shell_quoted(KILN_COMMAND) + " cook";
    for (const fs::path& model : find_models()) command += ' ' + shell_quoted(model);
    return fmt::format("{} -o {} {}", command, pack, options);
}

void measure_textures(Report& report) {
    TextureMeasures measures(report);
    measures.encoders();
    measures.loads();
    measures.recook();
}

}  // namespace kiln::bench
