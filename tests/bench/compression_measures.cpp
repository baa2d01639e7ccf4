// What each `--compression` gives the models in `textured` in size, and costs them in load time.
#include "cooker/files/output.hpp"
#include "cooker/pack/open_pack.hpp"
#include "tests/bench/loads.hpp"
#include "tests/support/pictures.hpp"

namespace kiln::bench {
namespace {

constexpr int rounds = 21;

class CompressionMeasures {
public:
    explicit CompressionMeasures(Report& report) : report_(report) {}

    /// Each load takes turns with that of the stored pack.
    void choices() {
        cook("none", "--compression none");
        for (const std::string name : {"none", "fast", "default", "small"}) {
            const double seconds = cook(name, "--compression " + name);
            const auto [own, stored] = medians(rounds, load(name), load("none"));
            report_.add(CompressionChoice{name, megabytes(name), own, stored, seconds});
        }
        const auto [smallest, usual] = medians(rounds, load("small"), load("default"));
        report_.add({"Load textured models, `small`", "the default", "ms", smallest, usual});
    }

    void small_with(const std::string& options) {
        cook("default", options);
        cook("small", options + " --compression small");
        report_.add({fmt::format("Size, `{} --compression small`", options), "without `small`", "MB",
                     megabytes("small"), megabytes("default")});
    }

    void bc6h() {
        write_file("sunset.ktx2", bytes_of(test::as_ktx2(test::sunset(2048, 1024))));
        shell(cook_command("sunset.ktx2", "default.kpack", "--textures bc7") + " && " +
              cook_command("sunset.ktx2", "none.kpack", "--textures rgba8"));
        const std::string name = fmt::format("BC6H at {:.1f} dB", DecodedPack("default.kpack").tables.textures[0].psnr);
        report_.add({"Size, " + name, "half floats", "MB", megabytes("default"), megabytes("none")});
        const auto [own, other] = medians(rounds, load("default"), load("none"));
        report_.add({"Load, BC6H", "half floats", "ms", own, other});
    }

private:
    /// Returns the CPU time.
    static double cook(const std::string& name, const std::string& options) {
        const double seconds = cpu_seconds(cook_textured_command(name + ".kpack", options));
        shell("sync");
        return seconds;
    }

    Trial load(const std::string& name) { return loads_.of_pack(name + ".kpack"); }

    /// Of the textures alone.
    static double megabytes(const std::string& name) {
        return static_cast<double>(texture_bytes(name + ".kpack")) / 1e6;
    }

    Report& report_;
    Loads loads_;
};

}  // namespace

void measure_compression(Report& report) {
    CompressionMeasures measures(report);
    measures.choices();
    measures.small_with("--textures bc7");
    measures.small_with("--rdo 1");
    measures.bc6h();
}

}  // namespace kiln::bench
