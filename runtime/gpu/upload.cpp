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

/// Gives the first job of each stretch of the file that whole stretch to map, which is far cheaper than a chunk at a
/// time. The system starts to read all of them now.
void read_ahead(std::span<DecodeJob> jobs) {
    constexpr std::size_t longest_stretch = std::size_t{16} << 20;
    for (std::size_t first = 0, next = 0; first < jobs.size(); first = next) {
        std::span<const std::byte>& stretch = jobs[first].stretch = jobs[first].pack->bytes_of(jobs[first].chunk);
        for (next = first + 1;
             next < jobs.size() && jobs[next].chunk == jobs[next - 1].chunk + 1 && stretch.size() < longest_stretch;
             ++next)
            stretch = {stretch.data(), stretch.size() + jobs[next].pack->bytes_of(jobs[next].chunk).size()};
        prefetch_soon(stretch);
    }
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

Result<void> Upload::prepare(VkDeviceSize staging_budget) {
    const Stopwatch stopwatch(statistics_.allocate_time);
    const Device& device = *loader_->device;
    transfers_.emplace_back();
    for (std::size_t at = 0; at < packs_.size(); ++at) {
        GpuPackData& gpu = *packs_[at];
        KILN_TRY(place(gpu, assets_[at], options_.buffer_usage));
        auto imported = options_.import_mapping ? ImportedPayload::create(loader_->device, gpu.pack) : nullptr;
        plan_transfers(gpu, imported ? imported->handle() : VK_NULL_HANDLE, staging_budget, transfers_);
        if (imported) imports_.push_back(std::move(imported));
    }
    statistics_.imported = !packs_.empty() && imports_.size() == packs_.size();

    VkDeviceSize staging_size = 0;
    for (const Transfer& transfer : transfers_) staging_size = std::max(staging_size, transfer.size);
    if (staging_size > std::min(device.options.memory_limit, device.max_allocation_size)) {
        return Error{ErrorCode::over_limit,
                     "the load needs " + std::to_string(staging_size) +
                         " bytes of staging at once, more than memory_limit or the device allows"};
    }
    VkDeviceSize allowance = device.options.memory_limit - staging_size;
    for (const std::unique_ptr<GpuPackData>& gpu : packs_) {
        KILN_TRY(create_resources(*gpu, allowance));
        statistics_.device_bytes += gpu->statistics.device_bytes;
    }

    if (const std::lock_guard lock(loader_->mutex); loader_->idle_workspace)
        workspace_ = std::move(loader_->idle_workspace);
    if (!workspace_) workspace_ = std::make_unique<Workspace>(loader_->device);
    return workspace_->staging.reserve(staging_size);
}

Result<void> Upload::stage(const Transfer& transfer) {
    const Stopwatch stopwatch(statistics_.decode_time);
    std::byte* const staging = workspace_->staging.data();
    std::vector<DecodeJob> jobs;
    for (const TransferPart& part : transfer.parts) {
        const PackData& pack = PackData::of(part.gpu->pack);
        for (const TransferPart::Chunk& chunk : part.chunks) {
            const ChunkRecord& record = pack.tables.chunks[chunk.index];
            DecodeJob& job = jobs.emplace_back(DecodeJob{&pack, chunk.index, {}});
            for (std::size_t side = 0; side < 2 && part.imported == VK_NULL_HANDLE; ++side) {
                if (record.places[side].size != 0) job.targets[side] = staging + chunk.offsets[side];
            }
            statistics_.file_bytes += record.file_size;
        }
        if (pack.file.owner) read_ahead(std::span(jobs).last(part.chunks.size()));
        if (part.draws_offset) write_draws(*part.gpu, staging + *part.draws_offset);
    }
    statistics_.chunks += static_cast<std::uint32_t>(jobs.size());
    statistics_.staged_bytes += transfer.size;
    KILN_TRY(loader_->decoders.decode(jobs, cancelled_));
    return workspace_->staging.flush(transfer.size);
}

Result<void> Upload::send(const Transfer& transfer) {
    const Stopwatch stopwatch(statistics_.copy_time);
    const Device& device = *loader_->device;
    const bool has_transfer_queue = device.options.transfer_queue != VK_NULL_HANDLE;
    const bool changes_family =
        has_transfer_queue && device.options.transfer_queue_family != device.options.queue_family;
    const bool is_last = &transfer == &transfers_.back();
    VkSemaphore no_semaphore = VK_NULL_HANDLE;

    Submitter& copier = has_transfer_queue ? workspace_->on_transfer_queue : workspace_->on_queue;
    Result<VkCommandBuffer> commands = copier.begin();
    if (!commands) return commands.error();
    record_copies(device, *commands, transfer, workspace_->staging.handle());
    if (is_last) record_handover(device, *commands, packs_, changes_family ? Handover::release : Handover::same_family);
    ++statistics_.submits;
    KILN_TRY(copier.submit_and_wait(is_last && !changes_family ? options_.signal_semaphore : no_semaphore,
                                    options_.signal_value));
    if (!is_last || !changes_family) return {};

    // The wait above orders the release before this, so the game's queue never stalls on a semaphore.
    commands = workspace_->on_queue.begin();
    if (!commands) return commands.error();
    record_handover(device, *commands, packs_, Handover::acquire);
    ++statistics_.submits;
    return workspace_->on_queue.submit_and_wait(options_.signal_semaphore, options_.signal_value);
}

Result<void> Upload::send_all() {
    const Device& device = *loader_->device;
    KILN_TRY(prepare(std::min(device.options.staging_budget, device.max_allocation_size / 16 * 15)));
    for (const Transfer& transfer : transfers_) {
        KILN_TRY(stage(transfer));
        KILN_TRY(send(transfer));
    }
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
    const Result<void> outcome = send_all();
    imports_.clear();
    return_workspace();
    if (outcome) return finish();

    packs_.clear();
    if (options_.signal_semaphore != VK_NULL_HANDLE) {
        // Whoever waits for the semaphore must not hang. If this fails too, the first error is the one to report.
        const Device& device = *loader_->device;
        static_cast<void>(submit(device, device.options.queue, VK_NULL_HANDLE, options_.signal_semaphore,
                                 options_.signal_value, VK_NULL_HANDLE));
    }
    return outcome.error();
}

Result<std::vector<GpuPack>> Upload::record(VkCommandBuffer commands) {
    KILN_TRY(prepare(VK_WHOLE_SIZE));
    KILN_TRY(stage(transfers_.front()));
    record_copies(*loader_->device, commands, transfers_.front(), workspace_->staging.handle());
    record_handover(*loader_->device, commands, packs_, Handover::same_family);
    return finish();
}

}  // namespace kiln
