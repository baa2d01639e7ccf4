#include "tests/bench/report.hpp"

#include <chrono>
#include <fstream>
#include <nlohmann/json.hpp>
#include <thread>

namespace kiln::bench {

void Report::add(const Row& row) {
    if (rows_.empty())
        fmt::print(
            "| Measure | Beside | kiln | Other | Ratio | Target | Met |\n| --- | --- | ---: | ---: | ---: | ---: | --- "
            "|\n");
    const auto amount = [&](double value) {
        return fmt::format("{:.{}f} {}", value, value < 10 ? 2 : value < 100 ? 1 : 0, row.unit);
    };
    const auto ratio = [](double value) {
        return value <= 0.2 ? fmt::format("1/{:.1f}", 1 / value) : fmt::format("{:.2f}", value);
    };
    fmt::print("| {} | {} | {} | {} | {} | {} | {} |\n", row.measure, row.beside, amount(row.own), amount(row.other),
               ratio(row.own / row.other), row.target == 0 ? "" : ratio(row.target),
               row.target == 0                     ? ""
               : row.own / row.other <= row.target ? "yes"
                                                   : "no");
    std::fflush(stdout);
    rows_.push_back(row);
}

void Report::write_json(const fs::path& path, const std::string& device) const {
    nlohmann::ordered_json json = {{"device", device}, {"cores", std::thread::hardware_concurrency()}};
    for (const Row& row : rows_) {
        json["rows"].push_back({{"measure", row.measure},
                                {"beside", row.beside},
                                {"unit", row.unit},
                                {"kiln", row.own},
                                {"other", row.other},
                                {"ratio", row.own / row.other},
                                {"target", row.target}});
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

std::string for_each_file(const std::string& folder, const std::string& each) {
    return fmt::format("ls {} | xargs -P2 -I{{}} {}", folder, each);
}

std::string shell_quoted(const fs::path& path) {
    const std::string text = path.string();
    return "'" + join(split(text, '\''), "'\\''") + "'";
}

std::string cook_command(const std::string& input, const std::string& pack, const std::string& options) {
    return fmt::format("{} cook {} -o {} --layout compact {}", shell_quoted(KILN_COMMAND), input, pack, options);
}

std::vector<fs::path> files_in(const fs::path& folder) {
    std::vector<fs::path> files(fs::directory_iterator(folder), {});
    std::ranges::sort(files);
    return files;
}

}  // namespace kiln::bench
