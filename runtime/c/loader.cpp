#include "runtime/c/handles.hpp"

namespace kiln::c {
namespace {

void run_and_free(void* job) {
    const std::unique_ptr<std::function<void()>> owned(static_cast<std::function<void()>*>(job));
    (*owned)();
}

/// For structs that have the same fields in both languages.
template <class C, class Cpp>
auto* as_c(Cpp& value) {
    static_assert(sizeof(C) == sizeof(Cpp));
    return reinterpret_cast<std::conditional_t<std::is_const_v<Cpp>, const C, C>*>(&value);
}

QueueLock queue_lock_of(const KilnLoaderOptions& given) {
    if (given.lock_queues == nullptr && given.unlock_queues == nullptr) {
        const auto mutex = std::make_shared<std::mutex>();
        return {[mutex] { mutex->lock(); }, [mutex] { mutex->unlock(); }};
    }
    QueueLock hooks;
    if (given.lock_queues != nullptr) hooks.lock = std::bind_front(given.lock_queues, given.user);
    if (given.unlock_queues != nullptr) hooks.unlock = std::bind_front(given.unlock_queues, given.user);
    return hooks;
}

void set_hooks(const KilnLoaderOptions& given, LoaderOptions& options) {
    void* const user = given.user;
    if (const auto run = given.run_job)
        options.run_job = [=](std::function<void()> job) {
            run(user, run_and_free, new std::function(std::move(job)));
        };
    if (const auto allocate = given.allocate_memory) {
        options.allocator.allocate = [=](const AllocationRequest& request, Allocation& allocation) {
            return allocate(user, as_c<KilnAllocationRequest>(request), as_c<KilnAllocation>(allocation));
        };
    }
    if (const auto free = given.free_memory)
        options.allocator.free = [=](const Allocation& allocation) { free(user, as_c<KilnAllocation>(allocation)); };
    if (const auto bind = given.bind_buffer) {
        options.allocator.bind_buffer = [=](const Allocation& allocation, VkDeviceSize offset, VkBuffer buffer) {
            return bind(user, as_c<KilnAllocation>(allocation), offset, buffer);
        };
    }
    if (const auto bind = given.bind_image) {
        options.allocator.bind_image = [=](const Allocation& allocation, VkDeviceSize offset, VkImage image) {
            return bind(user, as_c<KilnAllocation>(allocation), offset, image);
        };
    }
    if (const auto allocate = given.allocate_range) {
        options.mesh_ranges.allocate = [=](BufferKind kind, VkDeviceSize size, BufferSlice& range) {
            return allocate(user, static_cast<KilnBufferKind>(kind), size, as_c<KilnBufferSlice>(range));
        };
    }
    if (const auto free = given.free_range) {
        options.mesh_ranges.free = [=](BufferKind kind, const BufferSlice& range) {
            free(user, static_cast<KilnBufferKind>(kind), as_c<KilnBufferSlice>(range));
        };
    }
}

/// One load's arguments, in C++.
struct Load {
    std::vector<Selection> selections;
    LoadOptions options;

    KilnResult read(const Pack& pack, const KilnLoadOptions* from) {
        KilnLoadOptions given{};
        const KilnResult result = read_options(from, std::as_writable_bytes(std::span(&given, 1)),
                                               KILN_SIZE_UP_TO(KilnLoadOptions, signal_value));
        if (given.flags >= 2 * KILN_LOAD_BY_PRIORITY) return result_of(ErrorCode::unsupported, newer_options);
        std::vector<AssetId> assets(given.assets != nullptr ? given.asset_count : 0);
        for (std::size_t at = 0; at < assets.size(); ++at)
            assets[at] = {given.assets[at].id, static_cast<AssetKind>(given.assets[at].kind)};
        selections = std::vector(1, given.assets != nullptr ? Selection(pack, std::move(assets)) : Selection(pack));

        options.buffer_usage = given.buffer_usage;
        options.import_mapping = (given.flags & KILN_LOAD_IMPORT_MAPPING) != 0;
        options.signal_semaphore = given.signal_semaphore;
        options.signal_value = given.signal_value;
        options.skip_unsupported_textures = (given.flags & KILN_LOAD_SKIP_UNSUPPORTED_TEXTURES) != 0;
        options.max_texture_size = given.max_texture_size;
        options.image_usage = given.image_usage;
        if (given.image_layout != VK_IMAGE_LAYOUT_UNDEFINED) options.image_layout = given.image_layout;
        options.share = (given.flags & KILN_LOAD_SHARE) != 0;
        options.direct = (given.flags & KILN_LOAD_DIRECT) != 0;
        if ((given.flags & KILN_LOAD_BY_PRIORITY) != 0) options.priority = given.priority;
        return result;
    }
};

KilnResult hand_out(Result<std::vector<GpuPack>>&& packs, KilnGpuPack** loaded) {
    *loaded = packs ? new KilnGpuPack{std::move(packs->front())} : nullptr;
    return packs ? KilnResult() : result_of(packs.error());
}

}  // namespace
}  // namespace kiln::c

using namespace kiln;

KilnResult kiln_loader_create(const KilnLoaderOptions* from, KilnLoader** loader) {
    *loader = nullptr;
    KilnLoaderOptions given{};
    const KilnResult result = c::read_options(from, std::as_writable_bytes(std::span(&given, 1)),
                                              KILN_SIZE_UP_TO(KilnLoaderOptions, free_range));
    if (result.code != KILN_OK) return result;
    LoaderOptions options{.get_instance_proc_addr = given.get_instance_proc_addr,
                          .instance = given.instance,
                          .physical_device = given.physical_device,
                          .device = given.device,
                          .queue = given.queue,
                          .queue_family = given.queue_family,
                          .transfer_queue = given.transfer_queue,
                          .transfer_queue_family = given.transfer_queue_family,
                          .threads = static_cast<std::uint32_t>(given.threads),
                          .allocation_callbacks = given.allocation_callbacks,
                          .queue_lock = c::queue_lock_of(given)};
    if (given.staging_budget != 0) options.staging_budget = given.staging_budget;
    if (given.memory_limit != 0) options.memory_limit = given.memory_limit;
    c::set_hooks(given, options);
    Result<Loader> created = Loader::create(options);
    if (!created) return c::result_of(created.error());
    *loader = new KilnLoader{options.queue_lock, *std::move(created)};
    return {};
}

void kiln_loader_destroy(KilnLoader* loader) {
    delete loader;
}

void kiln_loader_release_staging(KilnLoader* loader) {
    loader->loader.release_staging();
}

void kiln_loader_lock_queues(KilnLoader* loader) {
    loader->queue_lock.lock();
}

void kiln_loader_unlock_queues(KilnLoader* loader) {
    loader->queue_lock.unlock();
}

KilnResult kiln_load(KilnLoader* loader, const KilnPack* pack, const KilnLoadOptions* options, KilnGpuPack** loaded) {
    *loaded = nullptr;
    c::Load load;
    if (const KilnResult result = load.read(pack->pack, options); result.code != KILN_OK) return result;
    return c::hand_out(loader->loader.load_all(load.selections, load.options), loaded);
}

KilnResult kiln_load_record(KilnLoader* loader, VkCommandBuffer commands, const KilnPack* pack,
                            const KilnLoadOptions* options, KilnGpuPack** loaded) {
    *loaded = nullptr;
    c::Load load;
    if (const KilnResult result = load.read(pack->pack, options); result.code != KILN_OK) return result;
    Result<RecordedLoad> recorded = loader->loader.record(commands, load.selections, load.options);
    if (!recorded) return c::result_of(recorded.error());
    *loaded = new KilnGpuPack{std::move(recorded->packs.front()), std::move(recorded->staging)};
    return {};
}

KilnResult kiln_load_async(KilnLoader* loader, const KilnPack* pack, const KilnLoadOptions* options,
                           KilnPendingLoad** pending) {
    *pending = nullptr;
    c::Load load;
    if (const KilnResult result = load.read(pack->pack, options); result.code != KILN_OK) return result;
    *pending = new KilnPendingLoad{loader->loader.load_async(load.selections, load.options)};
    return {};
}

bool kiln_pending_load_ready(const KilnPendingLoad* pending) {
    return pending->load.ready();
}

void kiln_pending_load_progress(const KilnPendingLoad* pending, uint64_t* done, uint64_t* total) {
    const LoadProgress progress = pending->load.progress();
    *done = progress.done;
    *total = progress.total;
}

void kiln_pending_load_cancel(KilnPendingLoad* pending) {
    pending->load.cancel();
}

KilnResult kiln_pending_load_wait(KilnPendingLoad* pending, KilnGpuPack** loaded) {
    return c::hand_out(pending->load.wait(), loaded);
}

void kiln_pending_load_destroy(KilnPendingLoad* pending) {
    delete pending;
}
