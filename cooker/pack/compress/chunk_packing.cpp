// A patch between two packs holds every chunk that differs, so an edit must reach few shared chunks, and those must be
// small beside the pack. Filling chunks in turn would shift all that follow an edit. Instead, a run of groups that is
// too large is cut before the group with the lowest id, and so on with both parts. Far from an edit, the cuts stay.
#include "cooker/pack/compress/chunk_packing.hpp"

#include "cooker/base/threads/parallel.hpp"
#include "cooker/pack/compress/compress.hpp"
#include "formats/limits.hpp"

namespace kiln::cooker {
namespace {

/// Smaller chunks would compress badly.
constexpr std::uint64_t lowest_size_limit = std::uint64_t{64} << 10;

/// An edit changes up to three chunks, each about half as large as the limit, which compress to a third.
constexpr std::uint64_t limits_in_pack = 64;

/// How many times smaller a small group is taken to become.
constexpr std::uint64_t expected_ratio = 3;

/// Numbers of groups, in rising order.
using Run = std::vector<std::uint32_t>;

bool is_encoded(const BlobGroup& group) {
    return std::holds_alternative<EncodedChunks>(group.contents);
}

const SmallStreams& small_streams_of(const BlobGroup& group) {
    return std::get<SmallStreams>(group.contents);
}

/// A power of two, so that it seldom changes with an edit.
std::uint64_t size_limit_for(std::span<const BlobGroup> groups) {
    std::uint64_t pack_size = 0;
    for (const BlobGroup& group : groups)
        pack_size += total_size(group.buffers()) / (is_encoded(group) ? 1 : expected_ratio);
    return std::clamp<std::uint64_t>(std::bit_floor(pack_size / limits_in_pack), lowest_size_limit, max_chunk_size);
}

bool fits_one_chunk(std::span<const BlobGroup> groups, std::span<const std::uint32_t> candidates, std::uint64_t limit) {
    std::array<std::uint64_t, 2> sizes{};
    for (const std::uint32_t number : candidates) {
        for (std::size_t stream = 0; stream < sizes.size(); ++stream)
            sizes[stream] += small_streams_of(groups[number]).buffers[stream]->size;
        if (sizes[0] + sizes[1] > limit) return false;
    }
    const BlobGroup& first = groups[candidates[0]];
    return small_streams_of(first).fields.empty() ||
           sizes[0] <= std::uint64_t{max_coded_vertices} * first.types[0].stride;
}

void cut_to_fit(std::span<const BlobGroup> groups, std::span<const std::uint32_t> candidates, std::uint64_t limit,
                std::vector<Run>& runs) {
    while (!fits_one_chunk(groups, candidates, limit)) {
        const auto lowest =
            std::min_element(candidates.begin() + 1, candidates.end(),
                             [&](std::uint32_t a, std::uint32_t b) { return groups[a].id < groups[b].id; });
        cut_to_fit(groups, {candidates.begin(), lowest}, limit, runs);
        candidates = {lowest, candidates.end()};
    }
    runs.emplace_back(candidates.begin(), candidates.end());
}

/// In the order of their first groups. An encoded group is a run by itself.
std::vector<Run> form_runs(std::span<const BlobGroup> groups) {
    std::vector<Run> runs;
    std::map<std::pair<std::array<BufferType, 2>, Hash>, Run> alike;
    for (std::uint32_t number = 0; number < groups.size(); ++number) {
        const BlobGroup& group = groups[number];
        if (is_encoded(group)) {
            runs.push_back({number});
        } else {
            alike[{group.types, hash_bytes(bytes_of(small_streams_of(group).fields))}].push_back(number);
        }
    }
    const std::uint64_t limit = size_limit_for(groups);
    for (const auto& [kind, candidates] : alike) cut_to_fit(groups, candidates, limit, runs);
    std::ranges::sort(runs);
    return runs;
}

BlobGroup join_groups(std::span<BlobGroup> groups, const Run& members) {
    BlobGroup joined{.types = groups[members[0]].types};
    std::vector<FieldRecord> fields = small_streams_of(groups[members[0]]).fields;
    std::array<Bytes, 2> data;
    BufferReader reader;
    for (const std::uint32_t number : members) {
        const BlobGroup group = std::move(groups[number]);
        for (GroupBlob blob : group.blobs) {
            blob.offset += data[blob.stream].size();
            joined.blobs.push_back(blob);
        }
        for (std::size_t stream = 0; stream < data.size(); ++stream)
            append(data[stream], reader.fetch(*small_streams_of(group).buffers[stream]).span);
    }
    joined.contents =
        RawStreams{{SharedBytes::take(std::move(data[0])), SharedBytes::take(std::move(data[1]))}, std::move(fields)};
    return joined;
}

/// For each blob, its number once the groups are in their runs.
std::vector<std::uint32_t> new_blob_numbers(std::span<const BlobGroup> groups, std::span<const Run> runs) {
    std::vector<std::uint32_t> firsts = {0};
    for (const BlobGroup& group : groups) firsts.push_back(firsts.back() + count_of(group.blobs));
    std::vector<std::uint32_t> numbers(firsts.back());
    std::uint32_t next = 0;
    for (const Run& members : runs) {
        for (const std::uint32_t group : members) {
            for (std::uint32_t blob = firsts[group]; blob < firsts[group + 1]; ++blob) numbers[blob] = next++;
        }
    }
    return numbers;
}

}  // namespace

void pack_small_groups(Bundle& bundle, Compression compression, SpillStore& spill_store) {
    const std::vector<Run> runs = form_runs(bundle.groups);
    renumber_blobs(bundle.tables, new_blob_numbers(bundle.groups, runs));
    std::vector<BlobGroup> packed(runs.size());
    parallel_for(runs.size(), [&](std::size_t at) {
        if (BlobGroup& first = bundle.groups[runs[at][0]]; is_encoded(first)) {
            packed[at] = std::move(first);
            return;
        }
        packed[at] = join_groups(bundle.groups, runs[at]);
        packed[at].contents = encode_chunks(packed[at], compression);
        spill_store.keep_or_spill(packed[at].buffers());
    });
    bundle.groups = std::move(packed);
}

}  // namespace kiln::cooker
