// Joining bundles appends their tables, and shifts every reference by the rows that came before. Equal blob groups and
// layouts are kept once, so references to those are mapped instead.
#include "cooker/pack/bundle.hpp"

#include "formats/references.hpp"
#include "formats/sections.hpp"

namespace kiln::cooker {
namespace {

template <class MapText>
struct Renumberer {
    MapText map_text;

    void text(Text& text) { text = map_text(text); }
    void one(std::uint32_t& index, const auto& renumbering) { index = renumbering(index); }
    void optional(std::uint32_t& index, const auto& renumbering) {
        index = index == no_index ? index : renumbering(index);
    }
    void some(Range& range, const auto& renumbering) { range.first = renumbering(range.first); }
    void own(Range& range, const auto& renumbering) { some(range, renumbering); }
};

template <class MapText>
void renumber(Tables<Rows>& tables, const Tables<Renumbering>& renumberings, MapText map_text) {
    Renumberer<MapText> visitor{map_text};
    for_each_table(
        [&](Section, auto& table) {
            for (auto& record : table) visit_references(record, renumberings, visitor);
        },
        tables);
}

}  // namespace

std::uint32_t Bundle::add_group(BlobGroup group) {
    const auto [entry, is_new] = first_blobs_.try_emplace(group.id, blob_count_);
    if (is_new) {
        blob_count_ += count_of(group.blobs);
        groups.push_back(std::move(group));
    }
    return entry->second;
}

std::uint32_t Bundle::add_layout(const Layout& layout) {
    for (std::uint32_t index = 0; index < tables.layouts.size(); ++index) {
        const LayoutRecord& known = tables.layouts[index];
        if (text(known.name) == layout.name && known.stride == layout.stride &&
            known.position_size == layout.position_size &&
            std::ranges::equal(rows(tables.fields, known.fields), layout.fields))
            return index;
    }
    return add_row(tables.layouts, {add_text(layout.name), add_rows(tables.fields, layout.fields), layout.stride,
                                    layout.position_size});
}

void Bundle::add_asset(std::string_view name, AssetKind kind, std::uint32_t index, std::uint64_t source_size) {
    tables.assets.push_back({hash_name(name), source_size, add_text(name), kind, index});
}

void Bundle::append(Bundle other) {
    Tables<Renumbering> renumberings;
    for_each_table([](Section, auto& renumbering, const auto& table) { renumbering.shift = count_of(table); },
                   renumberings, tables);
    for (BlobGroup& group : other.groups) {
        const std::uint32_t count = count_of(group.blobs);
        const std::uint32_t first = add_group(std::move(group));
        for (std::uint32_t blob = 0; blob < count; ++blob) renumberings.blobs.numbers.push_back(first + blob);
    }
    for (const LayoutRecord& layout : std::exchange(other.tables.layouts, {})) {
        const std::span<const FieldRecord> fields = rows(other.tables.fields, layout.fields);
        renumberings.layouts.numbers.push_back(add_layout({std::string(other.text(layout.name)),
                                                           Preset::none,
                                                           {fields.begin(), fields.end()},
                                                           layout.stride,
                                                           layout.position_size}));
    }
    renumber(other.tables, renumberings, [&](Text old) { return add_text(other.text(old)); });
    other.tables.fields.clear();
    other.tables.strings.clear();
    for_each_table([](Section, auto& table, const auto& more) { add_rows(table, more); }, tables, other.tables);
}

void renumber_blobs(Tables<Rows>& tables, std::vector<std::uint32_t> numbers) {
    Tables<Renumbering> renumberings;
    renumberings.blobs.numbers = std::move(numbers);
    renumber(tables, renumberings, [](Text same) { return same; });
}

void renumber_nodes(Tables<Rows>& tables, std::vector<std::uint32_t> numbers) {
    Tables<Renumbering> renumberings;
    renumberings.nodes.numbers = std::move(numbers);
    renumber(tables, renumberings, [](Text same) { return same; });
}

}  // namespace kiln::cooker
