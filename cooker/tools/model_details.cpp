#include "cooker/tools/model_details.hpp"

#include <nlohmann/json.hpp>

#include "cooker/import/gltf/names.hpp"
#include "cooker/model/inputs.hpp"

namespace kiln::cooker {
namespace {

/// Within the model, or null.
OrderedJson number_in(Range range, std::uint32_t index) {
    return index == no_index ? OrderedJson() : OrderedJson(index - range.first);
}

OrderedJson describe_node(const Pack& pack, const ModelRecord& model, const NodeRecord& node) {
    OrderedJson meshes = OrderedJson::array();
    for (std::uint32_t mesh = node.meshes.first; mesh < node.meshes.end(); ++mesh)
        meshes.push_back({{"mesh", mesh - model.meshes.first},
                          {"name", pack.text(pack.tables().meshes[mesh].name)},
                          {"material", number_in(model.materials, pack.tables().meshes[mesh].material)}});
    return {{"name", pack.text(node.name)},
            {"parent", number_in(model.nodes, node.parent)},
            {"meshes", meshes},
            {"skin", number_in(model.skins, node.skin)},
            {"extras", pack.text(node.extras)}};
}

OrderedJson describe_material(const Pack& pack, std::uint32_t index) {
    const Tables<Table>& tables = pack.tables();
    const MaterialRecord& material = tables.materials[index];
    OrderedJson maps = OrderedJson::object();
    const auto add_map = [&](std::string_view name, std::uint32_t map) {
        if (map != no_index) maps[std::string(name)] = pack.text(tables.textures[tables.maps[map].texture].name);
    };
    for (std::size_t slot = 0; slot < material.maps.size(); ++slot) add_map(gltf::map_names[slot], material.maps[slot]);
    for (std::size_t kind = 0; kind < input_kinds.size(); ++kind) {
        if (const InputRecord* const input = pack.find_input(index, static_cast<MaterialInput>(kind)))
            add_map(input_kinds[kind].texture, input->map);
    }
    return {{"name", pack.text(material.name)}, {"maps", maps}, {"extras", pack.text(material.extras)}};
}

std::string shown(const OrderedJson& text, std::string_view if_empty = "(unnamed)") {
    return text.get<std::string>().empty() ? std::string(if_empty) : printable(text.get<std::string>());
}

std::string extras_after(const OrderedJson& item) {
    return item["extras"].get<std::string>().empty() ? "" : "  " + shown(item["extras"]);
}

std::string point_text(const OrderedJson& point) {
    return fmt::format("({:.4g}, {:.4g}, {:.4g})", point[0].get<double>(), point[1].get<double>(),
                       point[2].get<double>());
}

std::string node_line(const OrderedJson& nodes, std::size_t number, std::size_t depth) {
    constexpr std::size_t max_indented = 40;
    const OrderedJson& node = nodes[number];
    std::string line = fmt::format("{:5}  {:{}}{}", number, "", 2 * std::min(depth, max_indented), shown(node["name"]));
    for (const OrderedJson& mesh : node["meshes"]) {
        line += fmt::format("  [mesh {} {}{}]", mesh["mesh"].dump(), shown(mesh["name"]),
                            mesh["material"].is_null() ? "" : ", material " + mesh["material"].dump());
    }
    if (!node["skin"].is_null()) line += fmt::format("  [skin {}]", node["skin"].dump());
    return line + extras_after(node) + '\n';
}

std::string node_tree(const OrderedJson& nodes) {
    std::vector<std::vector<std::size_t>> children(nodes.size());
    std::vector<std::pair<std::size_t, std::size_t>> waiting;  // Each with its depth, the next last.
    for (std::size_t number = nodes.size(); number-- > 0;) {
        if (const OrderedJson& parent = nodes[number]["parent"]; parent.is_null()) {
            waiting.emplace_back(number, 0);
        } else {
            children.at(parent).push_back(number);
        }
    }
    std::string text;
    while (!waiting.empty()) {
        const auto [number, depth] = waiting.back();
        waiting.pop_back();
        text += node_line(nodes, number, depth);
        for (const std::size_t child : children[number]) waiting.emplace_back(child, depth + 1);
    }
    return text;
}

}  // namespace

void add_model_details(const Pack& pack, std::uint32_t model, OrderedJson& json) {
    const Tables<Table>& tables = pack.tables();
    const ModelRecord& record = tables.models[model];
    for (const char* list : {"nodes", "materials", "clips"}) json[list] = OrderedJson::array();
    json["extras"] = pack.text(record.extras);
    json["box"] = {record.box.min, record.box.max};
    for (const NodeRecord& node : tables.nodes[record.nodes])
        json["nodes"].push_back(describe_node(pack, record, node));
    for (std::uint32_t material = record.materials.first; material < record.materials.end(); ++material)
        json["materials"].push_back(describe_material(pack, material));
    for (const ClipRecord& clip : tables.clips[record.clips])
        json["clips"].push_back({{"name", pack.text(clip.name)},
                                 {"duration", clip.duration},
                                 {"channels", clip.channels.count},
                                 {"error", clip.error},
                                 {"root_motion", clip.root_key_count != 0}});
}

std::string model_details_as_text(const OrderedJson& json) {
    std::string text = fmt::format("\nbox from {} to {}\n", point_text(json["box"][0]), point_text(json["box"][1]));
    text += fmt::format("\nnodes{}\n{}", extras_after(json), node_tree(json["nodes"]));
    if (!json["materials"].empty()) text += "\nmaterials\n";
    for (const auto& [number, material] : json["materials"].items()) {
        text += fmt::format("{:>5}  {}{}\n", number, shown(material["name"]), extras_after(material));
        for (const auto& [slot, texture] : material["maps"].items())
            text += fmt::format("         {}: {}\n", slot, shown(texture));
    }
    if (!json["clips"].empty()) text += "\nclips\n";
    for (const auto& [number, clip] : json["clips"].items()) {
        text += fmt::format("{:>5}  {}  {:.4g} s, {} channels, error {:.2g}{}\n", number, shown(clip["name"]),
                            clip["duration"].get<double>(), clip["channels"].dump(), clip["error"].get<double>(),
                            clip["root_motion"] == true ? ", root motion" : "");
    }
    return text;
}

}  // namespace kiln::cooker
