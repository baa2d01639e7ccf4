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

/// Sorts the unmatched nodes of two models by the names on the way to them from a matched node.
class NodesByPath {
public:
    /// Paths are numbered from `pair_count` on.
    explicit NodesByPath(std::size_t pair_count) : first_path_(pair_count) {}

    /// The nodes of each side.
    std::map<std::size_t, std::array<std::vector<std::uint32_t>, 2>> groups;

    /// `pairs` has, for each matched node, a number that its partner has too.
    void add(std::size_t side, const Model& model, std::span<const std::uint32_t> pairs) {
        const std::vector<std::uint32_t> helpers = find_helpers(model);
        const std::set<std::uint32_t> is_helper(helpers.begin(), helpers.end());
        std::vector<std::size_t> paths;
        for (const Node& node : model.nodes) {
            const std::uint32_t number = count_of(paths);
            const std::size_t above = node.parent == no_index ? no_index : paths[node.parent];
            const std::size_t path =
                numbers_.try_emplace({above, without_prefix(node.name)}, first_path_ + numbers_.size()).first->second;
            // The source's converting root is on no path.
            const bool is_added = is_helper.contains(number) || (side == 1 && number == 0);
            if (pairs[number] == no_index && !is_added) groups[path][side].push_back(number);
            paths.push_back(pairs[number] != no_index ? pairs[number] : node.name.empty() ? above : path);
        }
    }

private:
    std::size_t first_path_;
    std::map<std::pair<std::size_t, std::string>, std::size_t> numbers_;
};

}  // namespace

std::vector<std::uint32_t> find_helpers(const Model& model) {
    std::vector<std::uint32_t> child_counts(model.nodes.size());
    for (const Node& node : model.nodes) {
        if (node.parent != no_index) ++child_counts[node.parent];
    }
    std::vector<std::uint32_t> helpers;
    for (const Node& node : model.nodes) {
        const Node* const parent = node.parent != no_index ? &model.nodes[node.parent] : nullptr;
        const bool has_helper = parent != nullptr && parent->name.empty() && parent->parent != no_index &&
                                parent->meshes.count == 0 && !parent->sheared && child_counts[node.parent] == 1 &&
                                node.translation == glm::vec3(0);
        helpers.push_back(has_helper ? node.parent : no_index);
    }
    return helpers;
}

std::vector<std::uint32_t> match_nodes(const Model& ours, const Model& theirs) {
    std::vector<std::uint32_t> matches = match_names(node_names(ours), node_names(theirs));
    std::vector<std::uint32_t> their_pairs(theirs.nodes.size(), no_index);
    for (const std::uint32_t match : matches) {
        if (match != no_index) their_pairs[match] = match;
    }
    NodesByPath by_path(theirs.nodes.size());
    by_path.add(0, ours, matches);
    by_path.add(1, theirs, their_pairs);

    std::set<std::uint32_t> animated;
    for (const Clip& clip : theirs.clips) {
        for (const Channel& channel : clip.channels) animated.insert(channel.node);
    }
    for (const auto& [path, sides] : by_path.groups) {
        for (std::size_t at = 0; sides[0].size() == sides[1].size() && at < sides[0].size(); ++at) {
            // An unnamed node that stays put may only hold the offset of its own file's mesh.
            if (!theirs.nodes[sides[1][at]].name.empty() || animated.contains(sides[1][at]))
                matches[sides[0][at]] = sides[1][at];
        }
    }
    return matches;
}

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
            if (key.empty() || sides[0].size() != 1 || sides[1].size() != 1) continue;
            matches[sides[0][0]] = sides[1][0];
            is_taken[sides[1][0]] = true;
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
