// The stages of a load: select, place, allocate, plan the transfers, and decode each into staging.
#include "runtime/gpu/upload.hpp"

#include <algorithm>

#include "formats/limits.hpp"

namespace kiln {
namespace {

std::vector<DecodeJob> job_for_each_chunk(std::span<const DecodeCopy> decode_copies) {
    std::vector<DecodeJob> jobs;
    for (std::size_t first = 0, next = 0; first < decode_copies.size(); first = next) {
        while (next < decode_copies.size() && decode_copies[next].chunk() == decode_copies[first].chunk()) ++next;
        jobs.push_back({decode_copies.subspan(first, next - first)});
    }
    return jobs;
}

/// A parent that is slow to decode is then decoded once. The others may have many children, which threads share out.
void chain_to_parents(std::span<DecodeJob> jobs) {
    const auto chunk_of = [](const DecodeJob& job) { return job.decode_copies[0].chunk(); };
    for (DecodeJob& job : jobs) {
        const Table<ChunkRecord>& chunks = job.decode_copies[0].pack->tables.chunks;
        auto wanted = chunk_of(job);
        const auto distance = static_cast<std::uint32_t>(parent_distance(chunks[wanted.second]));
        wanted.second += distance;
        if (distance == 0 || chunks[wanted.second].codec != Codec::blocks_rans) continue;
        const auto parent = std::ranges::lower_bound(jobs, wanted, {}, chunk_of);
        if (parent == jobs.end() || chunk_of(*parent) != wanted || parent->child != nullptr) continue;
        parent->child = &job;
        job.follows_parent = true;
    }
}

/// Gives the first job of each range of a mapped file that whole range to map, which is far cheaper than a chunk at
/// a time. The system starts to read all of them now.
void read_ahead(std::span<DecodeJob> jobs) {
    constexpr std::size_t max_prefetch_size = std::size_t{16} << 20;
    std::span<const std::byte>* prefetch_range = nullptr;
    for (DecodeJob& job : jobs) {
        const PackData& pack = *job.decode_copies[0].pack;
        if (!pack.file.owner) continue;
        const std::span<const std::byte> bytes = pack.bytes_of(job.decode_copies[0].segment->chunk);
        if (prefetch_range != nullptr && prefetch_range->data() + prefetch_range->size() == bytes.data() &&
            prefetch_range->size() < max_prefetch_size) {
            *prefetch_range = {prefetch_range->data(), prefetch_range->size() + bytes.size()};
        } else {
            job.prefetch_range = bytes;
            prefetch_range = &job.prefetch_range;
        }
    }
    for (const DecodeJob& job : jobs) {
        if (!job.prefetch_range.empty()) prefetch_soon(job.prefetch_range);
    }
}

}  // namespace

Upload::Upload(std::shared_ptr<LoaderData> from, const std::vector<Selection>& selections, const LoadOptions& wanted)
    : loader(std::move(from)), options(wanted) {
    for (const Selection& selection : selections) {
        assets_.push_back(selection.assets_);
        packs_.push_back(std::make_unique<GpuPackData>(loader->device, PackData::share(selection.pack_)));
    }
}

std::unique_lock<std::timed_mutex> Upload::take_sharing_turn(const std::function<void()>& before_waiting) const {
    // The wait is in short intervals, so that a cancel ends it.
    constexpr std::chrono::milliseconds poll_interval(2);
    std::unique_lock turn(loader->sharing_turn, std::defer_lock);
    if (!options.share || turn.try_lock()) return turn;
    before_waiting();
    while (!turn && !control.cancelled) turn.try_lock_until(std::chrono::system_clock::now() + poll_interval);
    return turn;
}

bool Upload::calls_the_game() const {
    const LoaderOptions& hooks = loader->device->options;
    return hooks.allocator.allocate || hooks.mesh_ranges.allocate ||
           std::ranges::any_of(packs_, [](const auto& gpu) { return PackData::of(gpu->pack).reader != nullptr; });
}

std::vector<const GpuPackData*> Upload::packs() const {
    std::vector<const GpuPackData*> all;
    for (const std::unique_ptr<GpuPackData>& gpu : packs_) all.push_back(gpu.get());
    return all;
}

VkDeviceSize Upload::staging_size() const {
    VkDeviceSize size = 0;
    for (const Transfer& transfer : transfers_) size = std::max(size, transfer.size);
    return size;
}

void Upload::import_mappings() {
    statistics.imported = !packs_.empty();
    for (const std::unique_ptr<GpuPackData>& gpu : packs_) {
        if (import_of(gpu->pack) != VK_NULL_HANDLE) continue;
        std::unique_ptr<ImportedPayload> imported = ImportedPayload::create(loader->device, gpu->pack);
        statistics.imported &= imported != nullptr;
        if (imported) imports_.push_back(std::move(imported));
    }
}

VkBuffer Upload::import_of(const Pack& pack) const {
    for (const std::unique_ptr<ImportedPayload>& imported : imports_) {
        if (imported->is_of(pack)) return imported->handle();
    }
    return VK_NULL_HANDLE;
}

Result<void> Upload::plan() {
    std::vector<TransferSource> sources;
    for (const std::unique_ptr<GpuPackData>& gpu : packs_) sources.push_back({gpu.get(), import_of(gpu->pack)});
    // The margin leaves a driver room to pad.
    const VkDeviceSize budget = std::min(loader->device->options.staging_budget, staging_limit_ / 16 * 15);
    transfers_ = plan_transfers(sources, may_split_ ? budget : VK_WHOLE_SIZE);
    if (const VkDeviceSize size = staging_size(); size > staging_limit_) {
        return Error{ErrorCode::over_limit,
                     "the load needs " + std::to_string(size) +
                         " bytes of staging at once, more than memory_limit, maxBufferSize or maxMemoryAllocationSize"};
    }
    std::uint64_t total = 0;
    for (const Transfer& transfer : transfers_) {
        for (const DecodeCopy& copy : transfer.decode_copies) total += copy.size;
    }
    control.done = 0;
    control.total = total;
    return {};
}

Result<void> Upload::plan_without_imports() {
    imports_.clear();
    statistics.imported = false;
    return plan();
}

/// The pool's blocks may take what `memory_limit` leaves beside the load's staging, which then has less.
Result<void> Upload::allocate(std::span<AllocationPlan> plans) {
    const VkDeviceSize left = loader->device->options.memory_limit - statistics.device_bytes;
    // A direct load has no plan yet.
    const VkDeviceSize for_staging = options.direct ? 2 * statistics.device_bytes : staging_size();
    const VkDeviceSize allowed = left - std::min(left, for_staging);
    VkDeviceSize spare = allowed;
    for (AllocationPlan& plan : plans) {
        KILN_TRY(plan.allocate(loader->pool, spare));
        statistics.non_local_bytes += plan.non_local_size();
    }
    staging_limit_ = std::min(staging_limit_, left - (allowed - spare));
    return {};
}

Result<void> Upload::prepare(bool may_split) {
    KILN_TRY(control.check());
    const Stopwatch stopwatch(statistics.allocate_time);
    const Device& device = *loader->device;
    if (options.image_layout == VK_IMAGE_LAYOUT_UNDEFINED || options.image_layout == VK_IMAGE_LAYOUT_PREINITIALIZED)
        return Error{ErrorCode::invalid_argument, "images cannot be left in that image_layout"};

    std::vector<AllocationPlan> allocations;
    for (std::size_t at = 0; at < packs_.size(); ++at) {
        GpuPackData& gpu = *packs_[at];
        KILN_TRY(select(gpu, assets_[at], options));
        KILN_TRY(place(gpu, options));
        if (options.share) loader->shared.share_with(gpu, sharing);
        KILN_TRY(allocations.emplace_back(gpu, options).create_handles());
        statistics.device_bytes += allocations.back().size();
        if (statistics.device_bytes > device.options.memory_limit)
            return PackData::of(gpu.pack).error(ErrorCode::over_limit,
                                                "the load needs more memory than memory_limit allows");
    }
    staging_limit_ = std::min(device.options.memory_limit - statistics.device_bytes, device.max_buffer_size);
    may_split_ = may_split;
    if (options.import_mapping) import_mappings();

    // Planning comes first, so that a load which passes a limit allocates nothing. But only the allocations tell which
    // buffers need no staging.
    if (!options.direct) KILN_TRY(plan());
    KILN_TRY(allocate(allocations));
    return options.direct ? plan() : Result<void>();
}

Result<void> Upload::stage(const Transfer& transfer, const StagingRange& range) {
    const Stopwatch stopwatch(statistics.decode_time);
    std::byte* const staging = transfer.size != 0 ? range.buffer->data() + range.offset : nullptr;
    for (const auto& [gpu, staged_at] : transfer.draws) {
        std::byte* const mapped = gpu->draws()->mapped();
        write_draws(*gpu, mapped != nullptr ? mapped : staging + staged_at);
    }
    std::vector<DecodeJob> jobs = job_for_each_chunk(transfer.decode_copies);
    chain_to_parents(jobs);
    read_ahead(jobs);
    for (const DecodeJob& job : jobs)
        statistics.file_bytes +=
            job.decode_copies[0].pack->tables.chunks[job.decode_copies[0].segment->chunk].file_size;
    statistics.chunks += static_cast<std::uint32_t>(jobs.size());
    statistics.staged_bytes += transfer.size;
    KILN_TRY(loader->decoders.decode(jobs, staging, control));
    if (&transfer == &transfers_.back()) KILN_TRY(flush_direct_writes());
    return transfer.size != 0 ? range.buffer->flush(range.offset, transfer.size) : Result<void>();
}

Result<void> Upload::flush_direct_writes() {
    statistics.direct_bytes = 0;
    for (const std::unique_ptr<GpuPackData>& gpu : packs_) {
        for (const BufferUse& use : gpu->buffers) {
            if (!use.fills || use.buffer->mapped() == nullptr) continue;
            KILN_TRY(use.buffer->binding.memory->flush(use.buffer->binding.offset, use.buffer->size));
            statistics.direct_bytes += use.buffer->size;
        }
    }
    return {};
}

Result<void> Upload::await_shared() const {
    for (const std::shared_ptr<const CopyOutcome>& other : sharing.awaited) KILN_TRY(other->wait());
    return {};
}

/// Whoever waits for the semaphore must not hang, and the game may destroy it as soon as the load has ended.
Result<void> Upload::complete_signal() const {
    if (options.signal_semaphore == VK_NULL_HANDLE) return {};
    if (!was_signal_submitted) KILN_TRY(submit_signal(*loader->device, signal()));
    await_signal(*loader->device, signal());
    return {};
}

std::vector<GpuPack> Upload::hand_over() {
    std::vector<GpuPack> loaded;
    for (std::unique_ptr<GpuPackData>& gpu : packs_) {
        gpu->statistics = statistics;
        loaded.push_back(GpuPackData::wrap(std::move(gpu)));
    }
    return loaded;
}

LoadResult Upload::end(const Result<void>& outcome) {
    sharing.outcome->set(outcome);
    const Result<void> arrived = outcome ? await_shared() : outcome;
    transfers_.clear();
    imports_.clear();
    sharing = {};
    const Result<void> signalled = complete_signal();
    if (arrived && signalled) return hand_over();
    packs_.clear();
    return (arrived ? signalled : arrived).error();
}

}  // namespace kiln
