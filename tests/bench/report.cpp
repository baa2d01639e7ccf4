#include "tests/bench/report.hpp"

#include <sys/resource.h>

#include <chrono>
#include <fstream>
#include <nlohmann/json.hpp>
#include <thread>

#include "cooker/texture/options.hpp"

namespace kiln::bench {

namespace {

constexpr std::array scored_roles = {TextureRole::color, TextureRole::data, TextureRole::normal, TextureRole::mask};

void print_score(const std::string& name, const EncoderScore& score, const std::string& ratio) {
    fmt::print("| {} |", name);
    for (const TextureRole role : scored_roles)
        fmt::print(" {} |", score.psnr.contains(role) ? fmt::format("{:.2f}", score.psnr.at(role)) : "");
    fmt::print(" {:.1f} | {:.1f} | {} |\n", static_cast<double>(score.bytes) / 1e6, score.cpu_seconds, ratio);
}

nlohmann::ordered_json json_of(const std::string& name, const EncoderScore& score) {
    nlohmann::ordered_json json = {{"encoder", name}, {"cpu_seconds", score.cpu_seconds}, {"bytes", score.bytes}};
    for (const auto& [role, psnr] : score.psnr) json["psnr"][std::string(name_in(texture_role_names, role))] = psnr;
    return json;
}

}  // namespace

void Report::add(const EncoderMatch& match) {
    if (matches_.empty()) {
        fmt::print("\n| Encoder | Colour, dB | Data | Normal | Mask | MB | CPU seconds | Ratio |\n");
        fmt::print("| --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: |\n");
    }
    print_score("**" + match.own_name + "**", match.own,
                fmt::format("{:.2f}", match.own.cpu_seconds / match.other.cpu_seconds));
    print_score(match.other_name, match.other, "");
    std::fflush(stdout);
    matches_.push_back(match);
}

void Report::add(const Row& row) {
    if (rows_.empty())
        fmt::print("\n| Measure | Beside | kiln | Other | Ratio |\n| --- | --- | ---: | ---: | ---: |\n");
    const auto amount = [&](double value) {
        return fmt::format("{:.{}f} {}", value, value < 10 ? 2 : value < 100 ? 1 : 0, row.unit);
    };
    const auto ratio = [](double value) {
        return value < 0.1 ? fmt::format("{:.2g}", value) : fmt::format("{:.2f}", value);
    };
    fmt::print("| {} | {} | {} | {} | {} |\n", row.measure, row.beside, amount(row.own), amount(row.other),
               ratio(row.own / row.other));
    std::fflush(stdout);
    rows_.push_back(row);
}

void Report::add(const CompressionChoice& choice) {
    if (choices_.empty()) {
        fmt::print("| `--compression` | MB | Load, ms | Beside `none` | Cook, CPU seconds |\n");
        fmt::print("| --- | ---: | ---: | ---: | ---: |\n");
    }
    fmt::print("| `{}` | {:.1f} | {:.1f} | {:.2f} | {:.1f} |\n", choice.name, choice.megabytes, choice.load_ms,
               choice.load_ms / choice.stored_load_ms, choice.cook_seconds);
    std::fflush(stdout);
    choices_.push_back(choice);
}

void Report::write_json(const fs::path& path, const std::string& device) const {
    nlohmann::ordered_json json = {{"device", device}, {"cores", std::thread::hardware_concurrency()}};
    for (const auto& [own_name, own, other_name, other] : matches_)
        json["encoders"].push_back({{"kiln", json_of(own_name, own)}, {"other", json_of(other_name, other)}});
    for (const CompressionChoice& choice : choices_) {
        json["compression"][choice.name] = {{"megabytes", choice.megabytes},
                                            {"load_ms", choice.load_ms},
                                            {"stored_load_ms", choice.stored_load_ms},
                                            {"cook_seconds", choice.cook_seconds}};
    }
    for (const Row& row : rows_) {
        json["rows"].push_back({{"measure", row.measure},
                                {"beside", row.beside},
                                {"unit", row.unit},
                                {"kiln", row.own},
                                {"other", row.other},
                                {"ratio", row.own / row.other}});
    }
    std::ofstream(path) << json.dump(2) << '\n';
}

double time_ms(const std::function<void()>& work) {
    const auto start = std::chrono::steady_clock::now();
    work();
    return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
}

Trial timed(std::function<void()> work) {
    return [work = std::move(work)] { return time_ms(work); };
}

std::pair<double, double> medians(int rounds, const Trial& first, const Trial& second) {
    std::array<std::vector<double>, 2> times;
    for (int round = 0; round <= rounds; ++round) {
        times[0].push_back(first());
        times[1].push_back(second());
    }
    for (std::vector<double>& all : times) std::sort(all.begin() + 1, all.end());
    return {times[0][1 + rounds / 2], times[1][1 + rounds / 2]};
}

std::string shell(const std::string& command) {
    FILE* const pipe = popen(("{ " + command + "; } 2>&1").c_str(), "r");
    std::string output;
    for (int letter = 0; pipe != nullptr && (letter = std::fgetc(pipe)) != EOF;) output += static_cast<char>(letter);
    if (pipe == nullptr || pclose(pipe) != 0) throw std::runtime_error(command + " failed: " + output);
    return output;
}

double cpu_seconds(const std::string& command) {
    const auto used_so_far = [] {
        rusage usage{};
        getrusage(RUSAGE_CHILDREN, &usage);
        return static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
               static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
    };
    const double before = used_so_far();
    shell(command);
    return used_so_far() - before;
}

std::string for_each_file(const std::string& folder, const std::string& each) {
    return fmt::format("ls {} | xargs -P2 -I{{}} {}", folder, each);
}

std::string shell_quoted(const fs::path& path) {
    const std::string text = path.string();
    return "'" + join(split(text, '\''), "'\\''") + "'";
}

std::vector<fs::path> files_in(const fs::path& folder) {
    std::vector<fs::path> files(fs::directory_iterator(folder), {});
    std::ranges::sort(files);
    return files;
}

}  // namespace kiln::bench
