// A patch between two packs holds every chunk that differs, so an edit must reach few shared chunks, and those must be
// small beside the pack. Filling chunks in turn would shift all that follow an edit. Instead, a run of blocks that is
// too large is cut before the block with the lowest id, and so on with both parts. Far from an edit, the cuts stay.
#include "cooker/pack/gathering.hpp"

#include "cooker/base/parallel.hpp"
#include "formats/limits.hpp"

namespace kiln::cooker {
namespace {

/// Smaller chunks would compress badly.
constexpr std::uint64_t lowest_size_limit = std::uint64_t{64} << 10;

/// An edit changes up to three chunks, each about half as large as the limit, which compress to a third.
constexpr std::uint64_t limits_in_pack = 64;

/// Numbers of blocks, in rising order.
using Group = std::vector<std::uint32_t>;

/// A power of two, so that it seldom changes with an edit.
std::uint64_t size_limit_for(std::span<const Block> blocks) {
    std::uint64_t pack_size = 0;
    for (const Block& block : blocks) pack_size += total_size(block.parcels()) / (block.is_encoded() ? 1 : 3);
    return std::clamp<std::uint64_t>(std::bit_floor(pack_size / limits_in_pack), lowest_size_limit, max_chunk_size);
}

bool fits_one_chunk(std::span<const Block> blocks, std::span<const std::uint32_t> run, std::uint64_t limit) {
    std::array<std::uint64_t, 2> sizes{};
    for (const std::uint32_t number : run) {
        for (std::size_t side = 0; side < sizes.size(); ++side) sizes[side] += blocks[number].raw_sides[side]->size;
        if (sizes[0] + sizes[1] > limit) return false;
    }
    const Block& first = blocks[run[0]];
    return first.fields.empty() || sizes[0] <= std::uint64_t{max_coded_vertices} * first.types[0].stride;
}

void cut_to_fit(std::span<const Block> blocks, std::span<const std::uint32_t> run, std::uint64_t limit,
                std::vector<Group>& groups) {
    while (!fits_one_chunk(blocks, run, limit)) {
        const auto lowest = std::min_element(
            run.begin() + 1, run.end(), [&](std::uint32_t a, std::uint32_t b) { return blocks[a].id < blocks[b].id; });
        cut_to_fit(blocks, {run.begin(), lowest}, limit, groups);
        run = {lowest, run.end()};
    }
    groups.emplace_back(run.begin(), run.end());
}

/// In the order of their first blocks. An encoded block is a group by itself.
std::vector<Group> form_groups(std::span<const Block> blocks) {
    std::vector<Group> groups;
    std::map<std::pair<std::array<BufferType, 2>, Hash>, Group> alike;
    for (std::uint32_t number = 0; number < blocks.size(); ++number) {
        const Block& block = blocks[number];
        (block.is_encoded() ? groups.emplace_back() : alike[{block.types, hash_bytes(bytes_of(block.fields))}])
            .push_back(number);
    }
    const std::uint64_t limit = size_limit_for(blocks);
    for (const auto& [kind, run] : alike) cut_to_fit(blocks, run, limit, groups);
    std::ranges::sort(groups);
    return groups;
}

Block join_blocks(std::span<Block> blocks, const Group& group) {
    Block joined{.types = blocks[group[0]].types, .fields = blocks[group[0]].fields};
    std::array<Bytes, 2> data;
    ParcelReader reader;
    for (const std::uint32_t number : group) {
        const Block block = std::move(blocks[number]);
        for (BlockBlob blob : block.blobs) {
            blob.offset += data[blob.side].size();
            joined.blobs.push_back(blob);
        }
        for (std::size_t side = 0; side < data.size(); ++side)
            append(data[side], reader.fetch(*block.raw_sides[side]).span);
    }
    joined.data = {SharedBytes::take(std::move(data[0])), SharedBytes::take(std::move(data[1]))};
    return joined;
}

/// For each blob, its number once the blocks are in their groups.
std::vector<std::uint32_t> new_blob_numbers(std::span<const Block> blocks, std::span<const Group> groups) {
    std::vector<std::uint32_t> firsts = {0};
    for (const Block& block : blocks) firsts.push_back(firsts.back() + count_of(block.blobs));
    std::vector<std::uint32_t> numbers(firsts.back());
    std::uint32_t next = 0;
    for (const Group& group : groups) {
        for (const std::uint32_t block : group) {
            for (std::uint32_t blob = firsts[block]; blob < firsts[block + 1]; ++blob) numbers[blob] = next++;
        }
    }
    return numbers;
}

}  // namespace

void gather_small_blocks(Bundle& bundle, Compression compression, Spool& spool) {
    const std::vector<Group> groups = form_groups(bundle.blocks);
    renumber_blobs(bundle.tables, new_blob_numbers(bundle.blocks, groups));
    std::vector<Block> gathered(groups.size());
    parallel_for(groups.size(), [&](std::size_t at) {
        if (Block& first = bundle.blocks[groups[at][0]]; first.is_encoded()) {
            gathered[at] = std::move(first);
            return;
        }
        gathered[at] = join_blocks(bundle.blocks, groups[at]);
        encode(gathered[at], compression);
        spool.keep(gathered[at].parcels());
    });
    bundle.blocks = std::move(gathered);
}

}  // namespace kiln::cooker
