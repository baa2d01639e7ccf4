#include "examples/viewer/views/not_drawn.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>
#include <set>

#include "examples/viewer/scene/choices.hpp"
#include "examples/vulkan/image.hpp"

namespace viewer {

std::string describe_not_drawn(const kiln::Pack& pack) {
    const kiln::Tables<kiln::Table>& tables = pack.tables();
    std::set<std::string> extensions;
    for (const kiln::MaterialRecord& material : tables.materials) {
        const auto all = nlohmann::json::parse(pack.text(material.extensions), nullptr, false);
        for (auto each = all.begin(); all.is_object() && each != all.end(); ++each) extensions.insert(each.key());
    }
    for (const char* drawn : {"clearcoat", "ior", "pbrSpecularGlossiness", "sheen", "specular", "transmission"})
        extensions.erase(std::string("KHR_materials_") + drawn);

    Names parts;
    if (!extensions.empty()) parts.push_back(listed({extensions.begin(), extensions.end()}));
    if (!tables.lights.empty()) parts.emplace_back("the models' own lights");
    const auto has_layers = [&](const kiln::MapRecord& map) {
        return !example::is_single_2d(tables.textures[map.texture]);
    };
    if (std::ranges::any_of(tables.maps, has_layers)) parts.emplace_back("maps that are arrays, cubes or volumes");
    const auto is_elsewhere = [](const kiln::NodeRecord& node) {
        return node.in_default_scene == 0 && node.meshes.count != 0;
    };
    if (std::ranges::any_of(tables.nodes, is_elsewhere)) parts.emplace_back("meshes outside the default scene");
    return fmt::format("{}", fmt::join(parts, "; "));
}

}  // namespace viewer
