#include "cooker/pack/bundle.hpp"

#include "cooker/base/parallel.hpp"
#include "formats/limits.hpp"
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

/// Small blocks that are being gathered into one.
struct Gathering {
    Block block;
    std::array<Bytes, 2> data;
    std::vector<std::uint32_t> old_numbers;  ///< Of its blobs.

    [[nodiscard]] bool has_room_for(const Block& more) const {
        return data[0].size() + data[1].size() + more.data[0].span.size() + more.data[1].span.size() <=
                   max_chunk_size &&
               (more.fields.empty() ||
                data[0].size() + more.data[0].span.size() <= std::size_t{max_coded_vertices} * more.types[0].stride);
    }

    void add(const Block& more, std::uint32_t first_number) {
        for (BlockBlob blob : more.blobs) {
            blob.offset += data[blob.side].size();
            block.blobs.push_back(blob);
            old_numbers.push_back(first_number++);
        }
        for (std::size_t side = 0; side < 2; ++side) cooker::append(data[side], more.data[side].span);
    }
};

}  // namespace

std::uint32_t Bundle::add_block(Block block) {
    const auto [entry, is_new] = first_blobs_.try_emplace(block.id, blob_count_);
    if (is_new) {
        blob_count_ += count_of(block.blobs);
        blocks.push_back(std::move(block));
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
    for (Block& block : other.blocks) {
        const std::uint32_t count = count_of(block.blobs);
        const std::uint32_t first = add_block(std::move(block));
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

void encode_large_blocks(Bundle& bundle, Compression compression) {
    parallel_for(bundle.blocks.size(), [&](std::size_t at) {
        Block& block = bundle.blocks[at];
        if (!block.is_encoded() && !is_small(block)) encode(block, compression);
    });
}

void encode_small_blocks(Bundle& bundle, Compression compression) {
    std::vector<Gathering> gatherings;
    std::map<std::pair<std::array<BufferType, 2>, Hash>, std::size_t> open;
    std::uint32_t number = 0;
    for (Block& block : bundle.blocks) {
        const std::uint32_t count = count_of(block.blobs);
        if (block.is_encoded()) {
            gatherings.push_back({std::move(block)});
            for (std::uint32_t blob = 0; blob < count; ++blob) gatherings.back().old_numbers.push_back(number + blob);
        } else {
            auto [entry, is_new] = open.try_emplace({block.types, hash_bytes(bytes_of(block.fields))});
            if (is_new || !gatherings[entry->second].has_room_for(block)) {
                entry->second = gatherings.size();
                gatherings.push_back({{.types = block.types, .fields = block.fields}});
            }
            gatherings[entry->second].add(block, number);
            block = {};
        }
        number += count;
    }
    parallel_for(gatherings.size(), [&](std::size_t at) {
        auto& [block, data, old_numbers] = gatherings[at];
        if (block.is_encoded()) return;
        block.data = {SharedBytes::take(std::move(data[0])), SharedBytes::take(std::move(data[1]))};
        encode(block, compression);
    });

    std::vector<std::uint32_t> numbers(number);
    bundle.blocks.clear();
    number = 0;
    for (Gathering& gathering : gatherings) {
        for (const std::uint32_t old : gathering.old_numbers) numbers[old] = number++;
        bundle.blocks.push_back(std::move(gathering.block));
    }
    renumber_blobs(bundle.tables, std::move(numbers));
}

}  // namespace kiln::cooker
