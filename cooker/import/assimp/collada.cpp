#include "cooker/import/assimp/collada.hpp"

#include "cooker/base/from_chars.hpp"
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

/// What lies between the start tag and its end tag.
std::string_view inside(std::string_view text, const Tag& tag, std::string_view name) {
    if (tag.attributes.ends_with('/')) return {};
    const std::string_view rest = text.substr(tag.content.data() - text.data());
    // Stopping at the next start tag too keeps the search short where end tags are missing.
    for (std::size_t at = rest.find('<'); at != std::string_view::npos; at = rest.find('<', at + 1)) {
        const std::string_view next = rest.substr(at + (rest.substr(at).starts_with("</") ? 2 : 1), name.size() + 1);
        if (next.starts_with(name) && (next.ends_with('>') || is_space(next.back()))) return rest.substr(0, at);
    }
    return rest;
}

std::string without_xml_comments(std::string_view text) {
    std::string kept;
    for (std::size_t at = text.find("<!--"); at != std::string_view::npos; at = text.find("<!--")) {
        kept += text.substr(0, at);
        text.remove_prefix(std::min(text.find("-->", at), text.size() - 3) + 3);
    }
    return kept.append(text);
}

ColladaTransparency transparency_of(std::string_view effect) {
    ColladaTransparency transparency;
    for (const Tag& tag : tags_named(effect, "transparent")) {
        transparency.is_from_alpha = !tag["opaque"].starts_with("RGB");
        transparency.is_zero_opaque = tag["opaque"].ends_with("ZERO");
    }
    const std::vector<Tag> amounts = tags_named(effect, "transparency");
    for (const Tag& number :
         amounts.empty() ? std::vector<Tag>() : tags_named(inside(effect, amounts[0], "transparency"), "float")) {
        const std::string_view digits = trim(number.content);
        double factor = 1;
        from_chars(digits.data(), digits.data() + digits.size(), factor);
        if (factor >= 0 && factor <= 1) transparency.factor = static_cast<float>(factor);
    }
    return transparency;
}

/// assimp orders materials by their ids, and leaves out those without an effect.
std::vector<ColladaTransparency> transparencies_of(std::string_view text) {
    std::map<std::string_view, ColladaTransparency> effects;
    for (const Tag& effect : tags_named(text, "effect"))
        effects[effect["id"]] = transparency_of(inside(text, effect, "effect"));
    std::map<std::string_view, ColladaTransparency> materials;
    for (const Tag& material : tags_named(text, "material")) {
        for (const Tag& instance : tags_named(inside(text, material, "material"), "instance_effect")) {
            const auto effect = effects.find(instance["url"].substr(instance["url"].starts_with('#') ? 1 : 0));
            if (effect != effects.end()) materials[material["id"]] = effect->second;
        }
    }
    std::vector<ColladaTransparency> ordered;
    for (const auto& [id, transparency] : materials) ordered.push_back(transparency);
    return ordered;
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
    const std::string text = without_xml_comments(as_text(decode_text(file.bytes).span));
    if (has_curves(text))
        warnings.note({file.path},
                      "stepped and curved keys become linear; bake them before the export, or use glTF or FBX");
    if (has_twin_skeletons(text))
        warnings.add({file.path},
                     "skeletons have joints of the same names, so every skin follows the first; rename them, or use "
                     "glTF or FBX");
    return {first_uv_set(text), transparencies_of(text), !tags_named(text, "channel").empty(),
            !tags_named(text, "morph").empty(), !tags_named(text, "instance_geometry").empty()};
}

}  // namespace kiln::cooker
