#include "cooker/project/plan/path_filter.hpp"

#include "cooker/base/strings.hpp"

namespace kiln::cooker {
namespace {

std::vector<std::string> lower_case_steps(std::string_view path) {
    std::string text = to_lower(path);
    std::ranges::replace(text, '\\', '/');
    std::vector<std::string> steps;
    for (const std::string_view step : split(text, '/')) {
        if (!step.empty() && step != ".") steps.emplace_back(step);
    }
    return steps;
}

bool matches_steps(std::span<const std::string> steps, std::span<const std::string> names) {
    // For each count of names, whether the steps so far can stand for that many.
    std::vector<bool> reached(names.size() + 1);
    reached[0] = !steps.empty();
    for (const std::string& step : steps) {
        std::vector<bool> next(reached.size());
        next[0] = step == "**" && reached[0];
        for (std::size_t at = 0; at < names.size(); ++at)
            next[at + 1] =
                step == "**" ? next[at] || reached[at + 1] : reached[at] && matches_wildcards(step, names[at]);
        reached = std::move(next);
    }
    return std::ranges::count(reached, true) != 0;
}

}  // namespace

PathFilter::PathFilter(std::span<const std::string> patterns) : has_matched(patterns.size()) {
    for (const std::string& pattern : patterns) {
        const std::vector<std::string>& steps = steps_.emplace_back(lower_case_steps(pattern));
        const auto wildcard = std::ranges::find_if(
            steps, [](const std::string& step) { return step.find_first_of("*?") != std::string::npos; });
        by_start_.emplace(std::vector(steps.begin(), wildcard), steps_.size() - 1);
    }
}

bool PathFilter::matches(const fs::path& path) {
    const std::vector<std::string> names = lower_case_steps(to_utf8(path));
    bool is_match = false;
    for (std::ptrdiff_t count = 0; count <= std::ssize(names); ++count) {
        const auto [first, end] = by_start_.equal_range({names.begin(), names.begin() + count});
        for (auto entry = first; entry != end; ++entry) {
            if (matches_steps(steps_[entry->second], names)) has_matched[entry->second] = is_match = true;
        }
    }
    return is_match;
}

}  // namespace kiln::cooker
