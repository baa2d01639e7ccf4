#include "cooker/tools/inspect_tables.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cooker/kinds/kind.hpp"

namespace kiln::cooker {
namespace {

/// Lists show their length, except lists of names.
std::string cell(const OrderedJson& value) {
    if (value.is_null()) return "-";
    if (value.is_number_float()) return fmt::format("{:.3g}", value.get<double>());
    if (value.is_array() && (value.empty() || !value[0].is_string())) return std::to_string(value.size());
    std::string text;
    for (const OrderedJson& item : value)
        text += fmt::format("{}{}", text.empty() ? "" : " ", item.is_string() ? item.get<std::string>() : item.dump());
    return replace_controls(text, [](char32_t) { return std::string("?"); });
}

/// A texture's PSNR is that of its finest level, and so knows nothing of those that a size cap has dropped.
std::string cell_of(const OrderedJson& asset, std::string_view key) {
    const OrderedJson value = asset.value(key, OrderedJson());
    if (key == "psnr" && asset["lossless"]) return "exact";
    if (key == "psnr" && value.is_null() && asset["dropped_levels"] != 0) return "capped";
    if (key == "depth" && value == 0) return "-";
    if (key == "layers") return std::to_string(value.get<int>() / asset["faces"].get<int>());
    return cell(value);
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

std::string table_of_assets(const OrderedJson& assets, const Kind& kind, bool has_read_blobs) {
    std::vector<ReportColumn> columns;
    std::ranges::copy_if(kind.columns, std::back_inserter(columns),
                         [&](const ReportColumn& column) { return has_read_blobs || !column.needs_blobs; });
    Lines lines = {{std::string(kind.name)}};
    for (const ReportColumn& column : columns) lines[0].emplace_back(column.heading);
    for (const OrderedJson& asset : assets) {
        if (asset["kind"].get<std::string>() != kind.name) continue;
        std::vector<std::string>& line = lines.emplace_back(std::vector{cell(asset["name"])});
        for (const ReportColumn& column : columns) line.push_back(cell_of(asset, column.key));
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

std::string as_tables(const OrderedJson& pack, bool has_read_blobs) {
    std::string text = fmt::format("{} bytes, of which {} are tables; {} bytes on the device; format version {}\n",
                                   cell(pack["file_bytes"]), cell(pack["table_bytes"]), cell(pack["device_bytes"]),
                                   cell(pack["format_version"]));
    for (const Kind* const kind : all_kinds()) text += table_of_assets(pack["assets"], *kind, has_read_blobs);
    for (const OrderedJson& layout : pack["layouts"]) {
        text += fmt::format("\nlayout {}, {} bytes\n", cell(layout["name"]), cell(layout["stride"]));
        for (const OrderedJson& field : layout["fields"])
            text += fmt::format("  location {}  offset {:>3}  {}\n", cell(field["location"]), cell(field["offset"]),
                                cell(field["field"]));
    }
    return text + table_of_totals(pack["totals"]);
}

}  // namespace kiln::cooker
