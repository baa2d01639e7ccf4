// The stages of a load: select, place, allocate, plan the transfers, decode into staging, and submit. A load that fits
// the staging budget is one transfer and one submit.
#include "runtime/gpu/upload.hpp"

#include <algorithm>

namespace kiln {
namespace {

/// Adds its own lifetime to a total.
class Stopwatch {
public:
    explicit Stopwatch(std::chrono::nanoseconds& total) : total_(total) {}
    ~Stopwatch() { total_ += std::chrono::steady_clock::now() - start_; }

private:
    std::chrono::nanoseconds& total_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

std::vector<DecodeJob> job_for_each_chunk(std::span<const DecodeCopy> decode_copies) {
    std::vector<DecodeJob> jobs;
    for (std::size_t first = 0, next = 0; first < decode_copies.size(); first = next) {
        while (next < decode_copies.size() && decode_copies[next].chunk() == decode_copies[first].chunk()) ++next;
        jobs.push_back({decode_copies.subspan(first, next - first)});
    }
    return jobs;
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

VkDeviceSize staging_size_of(const std::vector<Transfer>& transfers) {
    VkDeviceSize size = 0;
    for (const Transfer& transfer : transfers) size = std::max(size, transfer.size);
    return size;
}

}  // namespace

Upload::Upload(std::shared_ptr<LoaderData> loader, const std::vector<Selection>& selections, const LoadOptions& options)
    : loader_(std::move(loader)), options_(options) {
    for (const Selection& selection : selections) {
        assets_.push_back(selection.assets_);
        packs_.push_back(std::make_unique<GpuPackData>(loader_->device, PackData::share(selection.pack_)));
    }
}

Upload::~Upload() {
    release_context();
}

/// The loader keeps the context with the larger staging buffer.
void Upload::release_context() {
    std::unique_ptr<UploadContext> context = std::move(context_);
    const std::lock_guard lock(loader_->mutex);
    std::unique_ptr<UploadContext>& idle = loader_->idle_context;
    if (context && (!idle || idle->staging.capacity() < context->staging.capacity())) idle.swap(context);
}

void Upload::import_mappings() {
    statistics_.imported = !packs_.empty();
    for (const std::unique_ptr<GpuPackData>& gpu : packs_) {
        if (import_of(gpu->pack) != VK_NULL_HANDLE) continue;
        std::unique_ptr<ImportedPayload> imported = ImportedPayload::create(loader_->device, gpu->pack);
        statistics_.imported &= imported != nullptr;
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
    transfers_ = plan_transfers(sources, staging_budget_);
    if (const VkDeviceSize size = staging_size_of(transfers_); size > staging_limit_) {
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

/// Staging that an earlier load has left counts against this one's limit too.
void Upload::acquire_context() {
    if (const std::lock_guard lock(loader_->mutex); !context_) context_ = std::move(loader_->idle_context);
    if (!context_) context_ = std::make_unique<UploadContext>(loader_->device);
    if (context_->staging.capacity() > staging_limit_) context_->staging.release();
}

Result<void> Upload::reserve_staging() {
    return context_->staging.reserve(staging_size_of(transfers_));
}

/// The pool's blocks may take what `memory_limit` leaves beside the load's staging, which then has less.
Result<void> Upload::allocate(std::span<AllocationPlan> plans) {
    const VkDeviceSize left = loader_->device->options.memory_limit - statistics_.device_bytes;
    // A direct load has no plan yet.
    const VkDeviceSize for_staging = options_.direct ? 2 * statistics_.device_bytes : staging_size_of(transfers_);
    const VkDeviceSize allowed = left - std::min(left, for_staging);
    VkDeviceSize spare = allowed;
    for (AllocationPlan& plan : plans) {
        KILN_TRY(plan.allocate(loader_->pool, spare));
        statistics_.non_local_bytes += plan.non_local_size();
    }
    staging_limit_ = std::min(staging_limit_, left - (allowed - spare));
    return {};
}

Result<void> Upload::prepare(bool may_split) {
    const Stopwatch stopwatch(statistics_.allocate_time);
    const Device& device = *loader_->device;
    if (options_.image_layout == VK_IMAGE_LAYOUT_UNDEFINED || options_.image_layout == VK_IMAGE_LAYOUT_PREINITIALIZED)
        return Error{ErrorCode::invalid_argument, "images cannot be left in that image_layout"};

    std::vector<AllocationPlan> allocations;
    for (std::size_t at = 0; at < packs_.size(); ++at) {
        GpuPackData& gpu = *packs_[at];
        KILN_TRY(select(gpu, assets_[at], options_));
        KILN_TRY(place(gpu, options_));
        if (options_.share) loader_->shared.share_with(gpu, pending_);
        KILN_TRY(allocations.emplace_back(gpu, options_).create_handles());
        statistics_.device_bytes += allocations.back().size();
        if (statistics_.device_bytes > device.options.memory_limit)
            return PackData::of(gpu.pack).error(ErrorCode::over_limit,
                                                "the load needs more memory than memory_limit allows");
    }
    staging_limit_ = std::min(device.options.memory_limit - statistics_.device_bytes, device.max_buffer_size);
    // The margin leaves a driver room to pad.
    staging_budget_ = may_split ? std::min(device.options.staging_budget, staging_limit_ / 16 * 15) : VK_WHOLE_SIZE;
    if (options_.import_mapping) import_mappings();

    // Planning comes first, so that a load which passes a limit allocates nothing. But only the allocations tell which
    // buffers need no staging.
    if (!options_.direct) KILN_TRY(plan());
    acquire_context();
    KILN_TRY(allocate(allocations));
    if (options_.direct) KILN_TRY(plan());
    return reserve_staging();
}

Result<void> Upload::stage(const Transfer& transfer) {
    const Stopwatch stopwatch(statistics_.decode_time);
    std::byte* const staging = context_->staging.data();
    for (const auto& [gpu, staged_at] : transfer.draws) {
        std::byte* const mapped = gpu->draws()->mapped();
        write_draws(*gpu, mapped != nullptr ? mapped : staging + staged_at);
    }
    std::vector<DecodeJob> jobs = job_for_each_chunk(transfer.decode_copies);
    read_ahead(jobs);
    for (const DecodeJob& job : jobs)
        statistics_.file_bytes +=
            job.decode_copies[0].pack->tables.chunks[job.decode_copies[0].segment->chunk].file_size;
    statistics_.chunks += static_cast<std::uint32_t>(jobs.size());
    statistics_.staged_bytes += transfer.size;
    KILN_TRY(loader_->decoders.decode(jobs, staging, control));
    if (&transfer == &transfers_.back()) KILN_TRY(flush_direct_writes());
    return context_->staging.flush(transfer.size);
}

Result<void> Upload::flush_direct_writes() {
    statistics_.direct_bytes = 0;
    for (const std::unique_ptr<GpuPackData>& gpu : packs_) {
        for (const BufferUse& use : gpu->buffers) {
            if (!use.fills || use.buffer->mapped() == nullptr) continue;
            KILN_TRY(use.buffer->binding.memory->flush(use.buffer->binding.offset, use.buffer->size));
            statistics_.direct_bytes += use.buffer->size;
        }
    }
    return {};
}

Result<void> Upload::submit_and_wait(Submitter& submitter, bool signals) {
    ++statistics_.submits;
    KILN_TRY(submitter.submit(signals ? signal() : Signal()));
    was_signal_submitted_ |= signals && options_.signal_semaphore != VK_NULL_HANDLE;
    return submitter.wait();
}

Result<void> Upload::send(const Transfer& transfer) {
    const Stopwatch stopwatch(statistics_.copy_time);
    const Device& device = *loader_->device;
    const bool has_transfer_queue = device.options.transfer_queue != VK_NULL_HANDLE;
    const bool changes_family =
        has_transfer_queue && device.options.transfer_queue_family != device.options.queue_family;
    const bool is_last = &transfer == &transfers_.back();

    Submitter& copier = has_transfer_queue ? context_->on_transfer_queue : context_->on_queue;
    Result<VkCommandBuffer> commands = copier.begin();
    if (!commands) return commands.error();
    record_copies(device, *commands, transfer, context_->staging.handle());
    if (is_last)
        record_final_barrier(device, *commands, packs_,
                             changes_family ? OwnershipTransfer::release : OwnershipTransfer::same_family);
    KILN_TRY(submit_and_wait(copier, is_last && !changes_family));
    was_final_barrier_submitted_ = is_last;
    if (!is_last || !changes_family) return {};

    // The wait above orders the release before this, so the game's queue never stalls on a semaphore.
    commands = context_->on_queue.begin();
    if (!commands) return commands.error();
    record_final_barrier(device, *commands, packs_, OwnershipTransfer::acquire);
    return submit_and_wait(context_->on_queue, true);
}

Result<void> Upload::send_all() {
    for (const Transfer& transfer : transfers_) {
        KILN_TRY(stage(transfer));
        if (transfer.has_copies() || transfers_.size() > 1) KILN_TRY(send(transfer));
    }
    return {};
}

/// Some drivers accept a file mapping, and only refuse it when it is used.
bool Upload::can_start_over_with_staging(const Error& error) const {
    const bool is_refusal = error.code == ErrorCode::out_of_memory || error.code == ErrorCode::vulkan;
    return is_refusal && !imports_.empty() && !was_final_barrier_submitted_ && !was_signal_submitted_;
}

Result<void> Upload::load() {
    // The wait is in short intervals, so that a cancel ends it.
    constexpr std::chrono::milliseconds poll_interval(2);
    std::unique_lock sharing_lock(loader_->sharing_mutex, std::defer_lock);
    while (options_.share && !sharing_lock && !control.cancelled)
        sharing_lock.try_lock_until(std::chrono::system_clock::now() + poll_interval);
    KILN_TRY(control.check());
    KILN_TRY(prepare(true));

    if (const Result<void> outcome = send_all(); !outcome) {
        if (!can_start_over_with_staging(outcome.error())) return outcome.error();
        imports_.clear();
        statistics_.imported = false;
        KILN_TRY(plan());
        KILN_TRY(reserve_staging());
        KILN_TRY(send_all());
    }
    loader_->shared.publish(pending_);
    return {};
}

/// Whoever waits for the semaphore must not hang, and the game may destroy it as soon as the load has ended.
Result<void> Upload::complete_signal() {
    if (options_.signal_semaphore == VK_NULL_HANDLE) return {};
    if (!was_signal_submitted_) KILN_TRY(submit_signal(*loader_->device, signal()));
    await_signal(*loader_->device, signal());
    return {};
}

std::vector<GpuPack> Upload::finish() {
    std::vector<GpuPack> loaded;
    for (std::unique_ptr<GpuPackData>& gpu : packs_) {
        gpu->statistics = statistics_;
        loaded.push_back(GpuPackData::wrap(std::move(gpu)));
    }
    return loaded;
}

Result<std::vector<GpuPack>> Upload::run() {
    const Result<void> outcome = load();
    transfers_.clear();
    imports_.clear();
    release_context();
    const Result<void> signalled = complete_signal();
    if (outcome && signalled) return finish();
    packs_.clear();
    return (outcome ? signalled : outcome).error();
}

Result<std::vector<GpuPack>> Upload::record(VkCommandBuffer commands) {
    KILN_TRY(prepare(false));
    KILN_TRY(stage(transfers_.front()));
    record_copies(*loader_->device, commands, transfers_.front(), context_->staging.handle());
    record_final_barrier(*loader_->device, commands, packs_, OwnershipTransfer::same_family);
    return finish();
}

}  // namespace kiln
