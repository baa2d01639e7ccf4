#include "cooker/tools/inspect_tables.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace kiln::cooker {
namespace {

using OrderedJson = nlohmann::ordered_json;

struct Column {
    const char* key;
    const char* heading;
};

/// Lists show their length, except lists of names.
std::string cell(const OrderedJson& value) {
    if (value.is_null()) return "-";
    if (value.is_number_float()) return fmt::format("{:.3g}", value.get<double>());
    if (value.is_array() && (value.empty() || !value[0].is_string())) return std::to_string(value.size());
    std::string text;
    for (const OrderedJson& item : value)
        text += fmt::format("{}{}", text.empty() ? "" : " ", item.is_string() ? item.get<std::string>() : item.dump());
    std::ranges::replace_if(
        text, [](unsigned char letter) { return letter < ' '; }, '?');
    return text;
}

using Lines = std::vector<std::vector<std::string>>;

/// The first line has the headings. Without another, there is no table.
std::string aligned(const Lines& lines) {
    if (lines.size() == 1) return "";
    std::vector<std::size_t> widths(lines[0].size());
    for (const std::vector<std::string>& line : lines) {
        for (std::size_t at = 0; at < line.size(); ++at) widths[at] = std::max(widths[at], line[at].size());
    }
    std::string text = "\n";
    for (const std::vector<std::string>& line : lines) {
        text += fmt::format("{:<{}}", line[0], widths[0]);
        for (std::size_t at = 1; at < line.size(); ++at) text += fmt::format("  {:>{}}", line[at], widths[at]);
        text += '\n';
    }
    return text;
}

std::string table(const OrderedJson& assets, const char* kind, const std::vector<Column>& columns) {
    Lines lines = {{kind}};
    for (const Column& column : columns) lines[0].emplace_back(column.heading);
    for (const OrderedJson& asset : assets) {
        if (asset["kind"] != kind) continue;
        std::vector<std::string>& line = lines.emplace_back(std::vector{cell(asset["name"])});
        for (const Column& column : columns) {
            const bool is_exact = column.key == std::string_view("psnr") && asset["lossless"];
            line.push_back(is_exact ? "exact" : cell(asset.value(column.key, OrderedJson())));
        }
    }
    return aligned(lines);
}

std::string table_of_totals(const OrderedJson& totals) {
    Lines lines = {{"total", "assets", "packed", "device"}};
    for (const OrderedJson& total : totals)
        lines.push_back({cell(total["kind"]) + "s", cell(total["assets"]), cell(total["packed_bytes"]),
                         cell(total["device_bytes"])});
    return aligned(lines);
}

}  // namespace

std::string as_tables(const OrderedJson& pack, bool has_vertex_cache) {
    std::string text = fmt::format("{} bytes, of which {} are tables; {} bytes on the device; format version {}\n",
                                   cell(pack["file_bytes"]), cell(pack["table_bytes"]), cell(pack["device_bytes"]),
                                   cell(pack["format_version"]));
    const Column source{"source_bytes", "source"};
    const Column packed{"packed_bytes", "packed"};
    const Column device{"device_bytes", "device"};
    const OrderedJson& assets = pack["assets"];
    std::vector<Column> of_models = {
        {"meshes", "meshes"}, {"vertices", "vertices"}, {"triangles", "triangles"}, source, packed, device};
    if (has_vertex_cache) of_models.insert(of_models.end(), {{"acmr", "ACMR"}, {"atvr", "ATVR"}});
    of_models.insert(of_models.end(), {{"position_error", "position error"},
                                       {"normal_error", "normal (deg)"},
                                       {"uv_error", "UV error"},
                                       {"clip_error", "clip error"}});
    text += table(assets, "model", of_models);
    text += table(assets, "texture",
                  {{"width", "width"},
                   {"height", "height"},
                   {"levels", "levels"},
                   {"role", "role"},
                   {"format", "format"},
                   {"psnr", "PSNR"},
                   source,
                   packed,
                   device});
    text += table(assets, "shader",
                  {{"stage", "stage"},
                   {"inputs", "inputs"},
                   {"outputs", "outputs"},
                   {"bindings", "bindings"},
                   source,
                   packed,
                   {"spirv_bytes", "SPIR-V"}});
    text += table(assets, "program", {{"stages", "stages"}, {"layout", "layout"}});
    for (const OrderedJson& layout : pack["layouts"]) {
        text += fmt::format("\nlayout {}, {} bytes\n", cell(layout["name"]), cell(layout["stride"]));
        for (const OrderedJson& field : layout["fields"])
            text += fmt::format("  location {}  offset {:>3}  {}\n", cell(field["location"]), cell(field["offset"]),
                                cell(field["field"]));
    }
    return text + table_of_totals(pack["totals"]);
}

}  // namespace kiln::cooker
