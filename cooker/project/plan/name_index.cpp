#include "cooker/project/plan/name_index.hpp"

#include "cooker/base/strings.hpp"

namespace kiln::cooker {
namespace {

std::string reversed(std::string_view text) {
    return {text.rbegin(), text.rend()};
}

/// The keys that start as the pattern does before its first wildcard.
template <class Key>
std::span<const Key> candidates_for(std::string_view pattern, const std::vector<Key>& keys) {
    const std::string_view start = pattern.substr(0, pattern.find_first_of("*?"));
    const auto start_of = [&](const Key& key) { return std::string_view(key.first).substr(0, start.size()); };
    return std::ranges::equal_range(keys, start, {}, start_of);
}

}  // namespace

NameIndex::NameIndex(std::vector<fs::path> paths) : paths_(std::move(paths)) {
    for (std::size_t at = 0; at < paths_.size(); ++at) {
        forward_.emplace_back(to_lower(to_utf8(paths_[at].filename())), at);
        backward_.emplace_back(reversed(forward_.back().first), at);
    }
    std::ranges::sort(forward_);
    std::ranges::sort(backward_);
}

std::vector<fs::path> NameIndex::match(std::string_view pattern) const {
    const std::string wanted = to_lower(pattern);
    const std::span<const Key> by_start = candidates_for(wanted, forward_);
    const std::span<const Key> by_end = candidates_for(reversed(wanted), backward_);
    const bool is_forward = by_start.size() <= by_end.size();
    std::vector<fs::path> matches;
    for (const auto& [key, number] : is_forward ? by_start : by_end) {
        if (is_forward ? matches_wildcards(wanted, key) : matches_wildcards(wanted, reversed(key)))
            matches.push_back(paths_[number]);
    }
    return matches;
}

}  // namespace kiln::cooker
