// Makes one JSON description of the pack. The tables for people are printed from that.
#include "cooker/kinds/kind.hpp"
#include "cooker/tools/costs.hpp"
#include "cooker/tools/inspect_tables.hpp"
#include "cooker/tools/model_details.hpp"
#include "cooker/tools/tools.hpp"

namespace kiln::cooker {
namespace {

/// A shared blob is charged in full to each asset.
void add_costs(OrderedJson& json, const std::set<std::uint32_t>& blobs, const PackData& pack) {
    const Costs costs = costs_of(blobs, pack);
    json["packed_bytes"] = costs.packed;
    json["device_bytes"] = costs.device;
}

OrderedJson describe_asset(const Pack& pack, const AssetRecord& asset, BlobReader* reader) {
    const Kind& kind = kind_of(asset.kind);
    OrderedJson json = {{"name", pack.text(asset.name)}, {"kind", kind.name}, {"source_bytes", asset.source_size}};
    std::set<std::uint32_t> blobs;
    add_blobs_of(asset, PackData::of(pack), blobs);
    add_costs(json, blobs, PackData::of(pack));
    kind.describe({pack, asset.index, reader}, json);
    return json;
}

/// By kind and name. They are read in the order of the pack, in which neighbours share chunks.
OrderedJson describe_assets(const Pack& pack, BlobReader* reader) {
    std::multimap<std::pair<AssetKind, std::string_view>, OrderedJson> sorted;
    for (const AssetRecord& asset : assets_in_table_order(pack))
        sorted.emplace(std::pair(asset.kind, pack.text(asset.name)), describe_asset(pack, asset, reader));
    OrderedJson list = OrderedJson::array();
    for (auto& [key, asset] : sorted) list.push_back(std::move(asset));
    return list;
}

OrderedJson describe_layouts(const Pack& pack) {
    OrderedJson list = OrderedJson::array();
    for (const LayoutRecord& layout : pack.tables().layouts) {
        OrderedJson fields = OrderedJson::array();
        for (const FieldRecord& field : pack.tables().fields[layout.fields]) {
            fields.push_back({{"field", to_string(field)},
                              {"offset", field.offset},
                              {"location", field.location},
                              {"vk_format", vertex_format(field)}});
        }
        list.push_back({{"name", pack.text(layout.name)},
                        {"stride", layout.stride},
                        {"position_size", layout.position_size},
                        {"fields", fields}});
    }
    return list;
}

/// For each kind of asset that the pack has. Here a shared blob counts once.
OrderedJson describe_totals(const PackData& pack) {
    std::map<AssetKind, std::pair<std::size_t, std::set<std::uint32_t>>> kinds;
    for (const AssetRecord& asset : pack.tables.assets) {
        auto& [count, blobs] = kinds[asset.kind];
        ++count;
        add_blobs_of(asset, pack, blobs);
    }
    OrderedJson list = OrderedJson::array();
    for (const auto& [kind, contents] : kinds) {
        list.push_back({{"kind", kind_of(kind).name}, {"assets", contents.first}});
        add_costs(list.back(), contents.second, pack);
    }
    return list;
}

OrderedJson describe_pack(const Pack& pack, BlobReader* reader) {
    const PackData& data = PackData::of(pack);
    std::uint64_t device_bytes = 0;
    for (const BufferRecord& buffer : data.tables.buffers)
        device_bytes += buffer.kind == BufferKind::host ? 0 : buffer.size;
    return {{"format_version", data.header.version},     {"file_bytes", data.header.file_size},
            {"table_bytes", data.header.payload_offset}, {"device_bytes", device_bytes},
            {"chunks", data.tables.chunks.size()},       {"layouts", describe_layouts(pack)},
            {"assets", describe_assets(pack, reader)},   {"totals", describe_totals(data)}};
}

/// A file may be a plain file and another asset too, under one name.
OrderedJson describe_named(const Pack& pack, const fs::path& path, std::string_view name, BlobReader& reader) {
    OrderedJson list = OrderedJson::array();
    for (const AssetRecord& asset : assets_in_table_order(pack)) {
        if (pack.text(asset.name) != name) continue;
        list.push_back(describe_asset(pack, asset, &reader));
        if (asset.kind == AssetKind::model) add_model_details(pack, asset.index, list.back());
    }
    if (list.empty())
        fail({path}, "the pack has no asset named '{}'; without a name, 'kiln inspect' lists them", excerpt(name));
    return {{"assets", list}};
}

/// A line for each value, and for each item of a list.
std::string as_lines(const OrderedJson& asset) {
    const bool is_model = asset["kind"] == kind_of(AssetKind::model).name;
    const auto shown = [](const OrderedJson& value) {
        return printable(value.is_string()         ? value.get<std::string>()
                         : value.is_number_float() ? fmt::format("{:.4g}", value.get<double>())
                                                   : value.dump(-1, ' ', false, OrderedJson::error_handler_t::replace));
    };
    std::string text;
    for (const auto& [key, value] : asset.items()) {
        if (value.is_null() || (is_model && contains(Names<5>{"meshes", "nodes", "materials", "clips", "extras"}, key)))
            continue;
        if (!value.is_array() || (!value.empty() && !value[0].is_object())) {
            text += fmt::format("{}: {}\n", key, shown(value));
            continue;
        }
        for (const OrderedJson& item : value) text += fmt::format("{}: {}\n", key, shown(item));
    }
    return is_model ? text + model_details_as_text(asset) : text;
}

}  // namespace

std::string inspect(const fs::path& pack, const InspectOptions& options) {
    const Pack opened = open_unmapped(pack);
    BlobReader reader(opened, pack);
    const OrderedJson description =
        !options.asset.empty() ? describe_named(opened, pack, options.asset, reader)
                               : describe_pack(opened, options.as_json || options.analyzes ? &reader : nullptr);
    if (!options.as_json && options.asset.empty()) return as_tables(description, options.analyzes);
    if (!options.as_json) {
        std::string text;
        for (const OrderedJson& asset : description["assets"]) text += (text.empty() ? "" : "\n") + as_lines(asset);
        return text;
    }
    // JSON itself asks only for the controls of ASCII to be escaped.
    const auto escaped = [](char32_t point) {
        return point == '\n' ? "\n" : fmt::format("\\u{:04x}", std::uint32_t{point});
    };
    return replace_controls(description.dump(2, ' ', false, OrderedJson::error_handler_t::replace) + "\n", escaped);
}

}  // namespace kiln::cooker
