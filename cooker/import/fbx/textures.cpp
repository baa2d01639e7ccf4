#include "cooker/import/fbx/textures.hpp"

#include <cmath>

#include "cooker/base/base64.hpp"
#include "cooker/base/portable_math.hpp"
#include "cooker/files/text_decoder.hpp"
#include "cooker/import/maps.hpp"

namespace kiln::cooker::fbx {
namespace {

constexpr std::array path_names = {"RelativeFilename", "FileName", "Filename"};

std::string_view file_name_of(const Object& object) {
    for (const char* name : path_names) {
        if (!object[name].text().empty()) return object[name].text();
    }
    // A bitmap in one of 3ds Max's shader networks.
    for (const Element& property : object.own_properties()) {
        if (to_lower(property.text()).ends_with("|filename")) return property.text(Object::first_value);
    }
    return {};
}

/// A texture and its video each have a relative and an absolute path. These are those that differ from `file_name_of`.
std::vector<std::string> other_paths_of(const Object& texture) {
    std::vector<const Object*> objects = texture.children_of("Video");
    objects.resize(std::min<std::size_t>(objects.size(), 1));
    objects.insert(objects.begin(), &texture);
    std::vector<std::string> paths;
    for (const Object* object : objects) {
        for (const char* name : path_names) {
            const std::string_view path = (*object)[name].text();
            if (!path.empty() && path != file_name_of(texture)) paths.push_back(to_valid_utf8(path));
        }
    }
    return paths;
}

/// Text has it in several parts. Empty if the image is not embedded.
std::vector<std::string_view> content_parts(const Object& video) {
    std::vector<std::string_view> parts;
    const Element& content = video["Content"];
    for (std::size_t at = 0; at < content.values.size(); ++at) {
        if (!content.text(at).empty()) parts.push_back(content.text(at));
    }
    return parts;
}

const Object* video_with_content(const Object& texture) {
    const std::vector<const Object*> videos = texture.children_of("Video");
    const auto found = std::ranges::find_if(videos, [](const Object* video) { return !content_parts(*video).empty(); });
    return found == videos.end() ? nullptr : *found;
}

bool is_texture(const Object& object) {
    return object.type == "Texture" || object.type == "LayeredTexture";
}

}  // namespace

const Object* file_texture_in(const Document& document, const Object& texture) {
    constexpr std::size_t max_nodes = 64;
    std::vector<const Object*> nodes = {&texture};
    for (std::size_t at = 0; at < std::min(nodes.size(), max_nodes) && is_texture(texture); ++at) {
        const Object& node = *nodes[at];
        if (!file_name_of(node).empty() || video_with_content(node) != nullptr) {
            if (nodes.size() > 2) document.note("keeping only the first image of layered and mixed textures");
            return &node;
        }
        for (const Link& link : node.children) {
            if (is_texture(*link.object)) nodes.push_back(link.object);
        }
    }
    return nullptr;
}

std::size_t uv_set_of(const Object& texture, std::span<const std::string_view> uv_sets) {
    return enum_named<std::size_t>(uv_sets, texture.property("UVSet").text(Object::first_value)).value_or(0);
}

Textures::Textures(const Document& document, Sources& sources, Model& model)
    : document_(document), sources_(sources), model_(model) {
    for (const Object& object : document.objects) {
        if (object.type == "Video" && !content_parts(object).empty())
            videos_.try_emplace(file_name_of(object), &object);
    }
}

SharedBytes Textures::content_of(const Object& video) const {
    const Element& content = video["Content"];
    if (document_.tree.is_binary) return {bytes_of(content.text()), document_.tree.bytes.owner};
    Bytes bytes;
    for (std::size_t at = 0; at < content.values.size(); ++at) {
        const std::optional<Bytes> part = decode_base64(content.text(at));
        if (!part) fail({document_.path, content.line}, "the embedded image '{}' is not valid base64", video.name);
        append(bytes, *part);
    }
    return SharedBytes::take(std::move(bytes));
}

std::uint32_t Textures::image_of(const Object& texture, Search search) {
    const std::string_view file_name = file_name_of(texture);
    const Object* video = video_with_content(texture);
    // Of several videos with one file, only one has its content.
    if (const auto same = videos_.find(file_name); video == nullptr && same != videos_.end()) video = same->second;
    const std::string reference = to_valid_utf8(file_name);
    if (video == nullptr) {
        const auto [entry, is_new] = files_.try_emplace(file_name);
        if (is_new)
            entry->second =
                add_image_file(model_, reference, {document_.path}, sources_, search, other_paths_of(texture));
        return entry->second;
    }

    std::vector<std::string_view> key = content_parts(*video);
    key.insert(key.begin(), file_name_of(*video));
    const auto [entry, is_new] = embedded_.try_emplace(std::move(key), count_of(model_.images));
    const std::string own_name(without_folders(reference));
    const bool is_numbered = search == Search::beside || own_name.empty();
    if (!is_new) return entry->second;
    model_.images.push_back(
        {is_numbered ? fmt::format("image{}", entry->second) : own_name, {document_.path}, content_of(*video)});
    if (search == Search::optional_image) drop_if_unreadable(model_.images.back(), own_name, document_.warnings);
    return entry->second;
}

MapRecord Textures::map_of(const Object& texture, Search search, std::span<const std::string_view> uv_sets) {
    const auto wrap = [&](const char* name) { return texture.integer(name, 0) == 1 ? Wrap::clamp : Wrap::repeat; };
    const std::size_t uv_set = uv_set_of(texture, uv_sets);
    if (uv_set > 1) document_.note("textures that use a third UV set get the first");
    MapRecord map{image_of(texture, search), static_cast<std::uint8_t>(uv_set == 1), wrap("WrapModeU"),
                  wrap("WrapModeV")};

    const bool has_pivot = texture.vector("TextureScalingPivot", 0) != glm::dvec3(0) ||
                           texture.vector("TextureRotationPivot", 0) != glm::dvec3(0);
    if (has_pivot || texture.integer("UVSwap", 0) != 0)
        document_.note("dropping the pivots of textures, and their swapping of U and V");

    // The file's V runs upwards, so its origin is where the map's V is one.
    const glm::vec3 translation = texture.vector("Translation", 0);
    const glm::vec3 scale = texture.vector("Scaling", 1);
    map.rotation = static_cast<float>(glm::radians(texture.vector("Rotation", 0).z));
    map.scale = {scale.x, scale.y};
    map.offset = {translation.x - static_cast<float>(portable::sin(map.rotation)) * scale.y,
                  1 - translation.y - static_cast<float>(portable::cos(map.rotation)) * scale.y};
    return map;
}

}  // namespace kiln::cooker::fbx
