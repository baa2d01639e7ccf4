#include "cooker/animation/bind/node_names.hpp"

namespace kiln::cooker {
namespace {

std::string as_written(std::string_view name) {
    return std::string(name);
}

/// Collada's exporters write the separators so.
std::string with_underscores(std::string_view name) {
    std::string text(name);
    std::ranges::replace_if(
        text, [](char letter) { return letter == ':' || letter == '|'; }, '_');
    return text;
}

std::string without_prefix(std::string_view name) {
    return std::string(name.substr(name.find_last_of(":|") + 1));
}

}  // namespace

std::vector<std::uint32_t> match_names(std::span<const std::string_view> ours,
                                       std::span<const std::string_view> theirs) {
    std::vector<std::uint32_t> matches(ours.size(), no_index);
    std::vector<bool> is_taken(theirs.size());
    for (const auto key_of : {as_written, with_underscores, without_prefix}) {
        std::map<std::string, std::array<std::vector<std::uint32_t>, 2>> groups;
        for (std::uint32_t at = 0; at < ours.size(); ++at) {
            if (matches[at] == no_index) groups[key_of(ours[at])][0].push_back(at);
        }
        for (std::uint32_t at = 0; at < theirs.size(); ++at) {
            if (!is_taken[at]) groups[key_of(theirs[at])][1].push_back(at);
        }
        for (const auto& [key, sides] : groups) {
            if (key.empty() || sides[0].size() != sides[1].size() || (key_of != as_written && sides[0].size() != 1))
                continue;
            for (std::size_t at = 0; at < sides[0].size(); ++at) {
                matches[sides[0][at]] = sides[1][at];
                is_taken[sides[1][at]] = true;
            }
        }
    }
    return matches;
}

std::vector<std::string_view> node_names(const Model& model) {
    std::vector<std::string_view> names;
    for (const Node& node : model.nodes) names.emplace_back(node.name);
    return names;
}

std::string quote_some(std::vector<std::string_view> names) {
    constexpr std::size_t max_quoted = 5;
    std::erase(names, "");
    std::string text = names.empty() ? "only unnamed nodes" : "";
    for (const std::string_view name : std::span(names).first(std::min(names.size(), max_quoted)))
        text += fmt::format("{}'{}'", text.empty() ? "" : ", ", excerpt(name));
    return names.size() > max_quoted ? fmt::format("{} and {} more", text, names.size() - max_quoted) : text;
}

}  // namespace kiln::cooker
