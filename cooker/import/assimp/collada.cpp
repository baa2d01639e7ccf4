#include "cooker/import/assimp/collada.hpp"

#include "cooker/base/strings.hpp"
#include "cooker/files/text_decoder.hpp"

namespace kiln::cooker {
namespace {

/// An element's start tag, and the text that follows it.
struct Tag {
    std::string_view attributes;
    std::string_view content;

    /// Empty if it has none of that name.
    [[nodiscard]] std::string_view operator[](std::string_view name) const {
        const std::string start = fmt::format("{}=", name);
        for (std::size_t at = attributes.find(start, 1); at != std::string_view::npos;
             at = attributes.find(start, at + 1)) {
            if (!is_space(attributes[at - 1])) continue;
            const std::string_view value = attributes.substr(std::min(at + start.size() + 1, attributes.size()));
            return value.substr(0, value.find_first_of("\"'"));
        }
        return {};
    }
};

std::vector<Tag> tags_named(std::string_view text, std::string_view name) {
    const std::string start = fmt::format("<{}", name);
    std::vector<Tag> tags;
    for (std::size_t at = text.find(start); at != std::string_view::npos; at = text.find(start, at + 1)) {
        std::string_view rest = text.substr(at + start.size());
        rest = rest.substr(0, rest.find('<'));
        const std::size_t end = rest.find('>');
        if (end != std::string_view::npos && (end == 0 || is_space(rest[0])))
            tags.push_back({rest.substr(0, end), rest.substr(end + 1)});
    }
    return tags;
}

unsigned first_uv_set(std::string_view text) {
    std::optional<std::uint32_t> first;
    for (const Tag& input : tags_named(text, "input")) {
        if (input["semantic"] != "TEXCOORD") continue;
        const std::uint32_t set = parse_unsigned(input["set"]).value_or(0);
        first = std::min(first.value_or(set), set);
    }
    return first.value_or(0);
}

bool has_curves(std::string_view text) {
    for (const Tag& names : tags_named(text, "Name_array")) {
        for (std::string_view rest = names.content; !rest.empty();) {
            if (contains(Names<3>{"STEP", "BEZIER", "HERMITE"}, take_word(rest))) return true;
        }
    }
    return false;
}

/// assimp looks for a joint's `sid` in the whole scene, and not below the skin's own skeleton.
bool has_twin_skeletons(std::string_view text) {
    if (tags_named(text, "instance_controller").size() < 2) return false;
    std::set<std::string_view> seen;
    return std::ranges::any_of(tags_named(text, "node"), [&](const Tag& node) {
        return node["type"] == "JOINT" && !node["sid"].empty() && !seen.insert(node["sid"]).second;
    });
}

}  // namespace

ColladaScan scan_collada(const SourceFile& file, Warnings& warnings) {
    const SharedBytes decoded = decode_text(file.bytes);
    const std::string_view text = as_text(decoded.span);
    if (has_curves(text))
        warnings.note({file.path},
                      "stepped and curved keys become linear; bake them before the export, or use glTF or FBX");
    if (has_twin_skeletons(text))
        warnings.add({file.path},
                     "skeletons have joints of the same names, so every skin follows the first; rename them, or use "
                     "glTF or FBX");
    return {first_uv_set(text), !tags_named(text, "channel").empty(), !tags_named(text, "morph").empty()};
}

}  // namespace kiln::cooker
