#include "tests/bench/report.hpp"

#include <chrono>
#include <cmath>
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

void Report::write_chart(const fs::path& path) const {
    std::string bars;
    int y = 40;
    for (const Row& row : rows_) {
        if (row.unit != "ms" || row.target == 0 || row.target >= 1) continue;
        std::string label = row.measure + ", beside " + std::string(split(row.beside, ',')[0]);
        std::erase(label, '`');
        const double width = std::max(2.0, 110 * std::log10(row.other / row.own));
        bars += fmt::format(
            "<text x='450' y='{0}' text-anchor='end'>{1}</text><rect x='460' y='{2}' width='{3:.0f}' height='18' "
            "fill='#c8501e'/>"
            "<text x='{4:.0f}' y='{0}'>{5:.1f}×</text>\n",
            y + 14, label, y, width, 466 + width, row.other / row.own);
        y += 26;
    }
    std::ofstream(path) << fmt::format(
        "<svg xmlns='http://www.w3.org/2000/svg' width='820' height='{}' font-family='sans-serif' font-size='14'>\n"
        "<rect width='100%' height='100%' fill='white'/>\n"
        "<text x='460' y='24' font-weight='bold'>Times faster (logarithmic)</text>\n{}</svg>\n",
        y + 10, bars);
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
