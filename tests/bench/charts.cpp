// The charts of docs/performance.md.
#include <cmath>
#include <fstream>

#include "tests/bench/report.hpp"

namespace kiln::bench {
namespace {

void write_svg(const fs::path& path, int height, const std::string& shapes) {
    std::ofstream(path) << fmt::format(
        "<svg xmlns='http://www.w3.org/2000/svg' width='820' height='{}' font-family='sans-serif' font-size='14'>\n"
        "<rect width='100%' height='100%' fill='white'/>\n{}</svg>\n",
        height, shapes);
}

std::string chart_bar(std::string label, double times_faster, int y) {
    std::erase(label, '`');
    const double width = std::max(2.0, 110 * std::log10(times_faster));
    return fmt::format(
        "<text x='450' y='{0}' text-anchor='end'>{1}</text><rect x='460' y='{2}' width='{3:.0f}' height='18' "
        "fill='#c8501e'/><text x='{4:.0f}' y='{0}'>{5:.1f}×</text>\n",
        y + 14, label, y, width, 466 + width, times_faster);
}

}  // namespace

void Report::write_chart(const fs::path& path) const {
    std::string bars;
    int y = 40;
    const auto add_bar = [&](const std::string& measure, std::string_view beside, double times_faster) {
        bars += chart_bar(fmt::format("{}, beside {}", measure, split(beside, ',')[0]), times_faster, y);
        y += 26;
    };
    for (const EncoderMatch& match : matches_)
        add_bar("Textures by " + match.own_name, match.other_name, match.other.cpu_seconds / match.own.cpu_seconds);
    for (const Row& row : rows_) {
        if (row.shown == Shown::in_chart) add_bar(row.measure, row.beside, row.other / row.own);
    }
    write_svg(path, y + 10, "<text x='460' y='24' font-weight='bold'>Times faster (logarithmic)</text>\n" + bars);
}

/// Both axes start at zero.
void Report::write_compression_chart(const fs::path& path) const {
    if (choices_.empty()) return;
    const double longest = std::ranges::max(choices_, {}, &CompressionChoice::load_ms).load_ms;
    const double largest = std::ranges::max(choices_, {}, &CompressionChoice::megabytes).megabytes;
    std::string line;
    std::string points;
    for (const CompressionChoice& choice : choices_) {
        const double x = 50 + 560 * choice.load_ms / longest;
        const double y = 330 - 280 * choice.megabytes / largest;
        line += fmt::format("{:.0f},{:.0f} ", x, y);
        points += fmt::format(
            "<circle cx='{:.0f}' cy='{:.0f}' r='6' fill='#c8501e'/><text x='{:.0f}' y='{:.0f}'>"
            "<tspan font-weight='bold'>{}</tspan>: {:.1f} MB, {:.0f} ms</text>\n",
            x, y, x + 10, y - 3, choice.name, choice.megabytes, choice.load_ms);
    }
    write_svg(path, 370,
              fmt::format("<path d='M50 30V330H790' fill='none' stroke='black'/><text x='38' y='346'>0</text>\n"
                          "<text x='20' y='20'>Size of the textures</text>"
                          "<text x='790' y='352' text-anchor='end'>Time to load</text>\n"
                          "<polyline points='{}' fill='none' stroke='#e4a88f'/>\n{}",
                          line, points));
}

}  // namespace kiln::bench
