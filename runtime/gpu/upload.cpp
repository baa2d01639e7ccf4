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

std::vector<DecodeJob> job_for_each_chunk(std::span<const Move> moves) {
    std::vector<DecodeJob> jobs;
    for (std::size_t first = 0, next = 0; first < moves.size(); first = next) {
        while (next < moves.size() && moves[next].chunk() == moves[first].chunk()) ++next;
        jobs.push_back({moves.subspan(first, next - first)});
    }
    return jobs;
}

/// Gives the first job of each stretch of a mapped file that whole stretch to map, which is far cheaper than a chunk at
/// a time. The system starts to read all of them now.
void read_ahead(std::span<DecodeJob> jobs) {
    constexpr std::size_t longest_stretch = std::size_t{16} << 20;
    std::span<const std::byte>* stretch = nullptr;
    for (DecodeJob& job : jobs) {
        const PackData& pack = *job.moves[0].pack;
        if (!pack.file.owner) continue;
        const std::span<const std::byte> bytes = pack.bytes_of(job.moves[0].piece->chunk);
        if (stretch != nullptr && stretch->data() + stretch->size() == bytes.data() &&
            stretch->size() < longest_stretch) {
            *stretch = {stretch->data(), stretch->size() + bytes.size()};
        } else {
            job.stretch = bytes;
            stretch = &job.stretch;
        }
    }
    for (const DecodeJob& job : jobs) {
        if (!job.stretch.empty()) prefetch_soon(job.stretch);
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
    return_workspace();
}

/// The loader keeps the workspace with the larger staging buffer.
void Upload::return_workspace() {
    std::unique_ptr<Workspace> workspace = std::move(workspace_);
    const std::lock_guard lock(loader_->mutex);
    std::unique_ptr<Workspace>& idle = loader_->idle_workspace;
    if (workspace && (!idle || idle->staging.capacity() < workspace->staging.capacity())) idle.swap(workspace);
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
                         " bytes of staging at once, more than memory_limit or the device allows"};
    }
    std::uint64_t total = 0;
    for (const Transfer& transfer : transfers_) {
        for (const Move& move : transfer.moves) total += move.size;
    }
    control.done = 0;
    control.total = total;
    return {};
}

/// Staging that an earlier load has left counts against this one's limit too.
void Upload::borrow_workspace() {
    if (const std::lock_guard lock(loader_->mutex); !workspace_) workspace_ = std::move(loader_->idle_workspace);
    if (!workspace_) workspace_ = std::make_unique<Workspace>(loader_->device);
    if (workspace_->staging.capacity() > staging_limit_) workspace_->staging.release();
}

Result<void> Upload::reserve_staging() {
    return workspace_->staging.reserve(staging_size_of(transfers_));
}

Result<void> Upload::prepare(bool may_split) {
    const Stopwatch stopwatch(statistics_.allocate_time);
    const Device& device = *loader_->device;
    if (options_.image_layout == VK_IMAGE_LAYOUT_UNDEFINED || options_.image_layout == VK_IMAGE_LAYOUT_PREINITIALIZED)
        return Error{ErrorCode::invalid_argument, "images cannot be left in that image_layout"};

    std::vector<Seating> seatings;
    for (std::size_t at = 0; at < packs_.size(); ++at) {
        GpuPackData& gpu = *packs_[at];
        KILN_TRY(select(gpu, assets_[at], options_));
        KILN_TRY(place(gpu, options_));
        if (options_.share) loader_->shared.share_with(gpu, offers_);
        KILN_TRY(seatings.emplace_back(gpu, options_).create_handles());
        statistics_.device_bytes += seatings.back().size();
        if (statistics_.device_bytes > device.options.memory_limit)
            return PackData::of(gpu.pack).error(ErrorCode::over_limit,
                                                "the load needs more memory than memory_limit allows");
    }
    staging_limit_ = std::min(device.options.memory_limit - statistics_.device_bytes, device.max_allocation_size);
    // The margin leaves a driver room to pad.
    staging_budget_ = may_split ? std::min(device.options.staging_budget, staging_limit_ / 16 * 15) : VK_WHOLE_SIZE;
    if (options_.import_mapping) import_mappings();

    // Planning comes first, so that a load which passes a limit allocates nothing. But only the allocations tell which
    // buffers need no staging.
    if (!options_.direct) KILN_TRY(plan());
    borrow_workspace();
    for (Seating& seating : seatings) KILN_TRY(seating.allocate(loader_->pool));
    if (options_.direct) KILN_TRY(plan());
    return reserve_staging();
}

Result<void> Upload::stage(const Transfer& transfer) {
    const Stopwatch stopwatch(statistics_.decode_time);
    std::byte* const staging = workspace_->staging.data();
    for (const auto& [gpu, staged_at] : transfer.draws) {
        std::byte* const mapped = gpu->draws()->mapped();
        write_draws(*gpu, mapped != nullptr ? mapped : staging + staged_at);
    }
    std::vector<DecodeJob> jobs = job_for_each_chunk(transfer.moves);
    read_ahead(jobs);
    for (const DecodeJob& job : jobs)
        statistics_.file_bytes += job.moves[0].pack->tables.chunks[job.moves[0].piece->chunk].file_size;
    statistics_.chunks += static_cast<std::uint32_t>(jobs.size());
    statistics_.staged_bytes += transfer.size;
    KILN_TRY(loader_->decoders.decode(jobs, staging, control));
    if (&transfer == &transfers_.back()) KILN_TRY(flush_direct_writes());
    return workspace_->staging.flush(transfer.size);
}

Result<void> Upload::flush_direct_writes() {
    statistics_.direct_bytes = 0;
    for (const std::unique_ptr<GpuPackData>& gpu : packs_) {
        for (const BufferUse& use : gpu->buffers) {
            if (!use.fills || use.buffer->mapped() == nullptr) continue;
            KILN_TRY(use.buffer->seat.memory->flush(use.buffer->seat.offset, use.buffer->size));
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

    Submitter& copier = has_transfer_queue ? workspace_->on_transfer_queue : workspace_->on_queue;
    Result<VkCommandBuffer> commands = copier.begin();
    if (!commands) return commands.error();
    record_copies(device, *commands, transfer, workspace_->staging.handle());
    if (is_last) record_handover(device, *commands, packs_, changes_family ? Handover::release : Handover::same_family);
    KILN_TRY(submit_and_wait(copier, is_last && !changes_family));
    was_handed_over_ = is_last;
    if (!is_last || !changes_family) return {};

    // The wait above orders the release before this, so the game's queue never stalls on a semaphore.
    commands = workspace_->on_queue.begin();
    if (!commands) return commands.error();
    record_handover(device, *commands, packs_, Handover::acquire);
    return submit_and_wait(workspace_->on_queue, true);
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
    return is_refusal && !imports_.empty() && !was_handed_over_ && !was_signal_submitted_;
}

Result<void> Upload::load() {
    // The wait is in short spells, so that a cancel ends it.
    constexpr std::chrono::milliseconds spell(2);
    std::unique_lock turn(loader_->sharing_turn, std::defer_lock);
    while (options_.share && !turn && !control.cancelled) turn.try_lock_until(std::chrono::system_clock::now() + spell);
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
    loader_->shared.accept(offers_);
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
    return_workspace();
    const Result<void> signalled = complete_signal();
    if (outcome && signalled) return finish();
    packs_.clear();
    return (outcome ? signalled : outcome).error();
}

Result<std::vector<GpuPack>> Upload::record(VkCommandBuffer commands) {
    KILN_TRY(prepare(false));
    KILN_TRY(stage(transfers_.front()));
    record_copies(*loader_->device, commands, transfers_.front(), workspace_->staging.handle());
    record_handover(*loader_->device, commands, packs_, Handover::same_family);
    return finish();
}

}  // namespace kiln
