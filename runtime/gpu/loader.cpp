#include "runtime/gpu/load_queue.hpp"
#include "runtime/gpu/program_data.hpp"
#include "runtime/gpu/single_load.hpp"

namespace kiln {

PendingLoad::PendingLoad(std::unique_ptr<PendingLoadData> data) : data_(std::move(data)) {}
PendingLoad::PendingLoad(PendingLoad&&) noexcept = default;
PendingLoad& PendingLoad::operator=(PendingLoad&&) noexcept = default;
PendingLoad::~PendingLoad() = default;

bool PendingLoad::ready() const {
    return data_->is_ready;
}

LoadProgress PendingLoad::progress() const {
    const LoadControl& control = data_->upload.control;
    return {control.done, control.total};
}

void PendingLoad::cancel() {
    data_->cancel();
}

Result<std::vector<GpuPack>> PendingLoad::wait() {
    data_->finish();
    return std::exchange(data_->outcome, PendingLoadData::taken());
}

Result<Loader> Loader::create(const LoaderOptions& options) {
    Result<std::shared_ptr<const Device>> device = Device::create(options);
    if (!device) return device.error();
    return Loader(std::make_shared<LoaderData>(*std::move(device)));
}

Result<GpuPack> Loader::load(const Selection& selection, const LoadOptions& options) {
    Result<std::vector<GpuPack>> packs = load_all({selection}, options);
    if (!packs) return packs.error();
    return std::move(packs->front());
}

Result<std::vector<GpuPack>> Loader::load_all(const std::vector<Selection>& selections, const LoadOptions& options) {
    Upload upload(data_, selections, options);
    return SingleLoad(upload).run();
}

PendingLoad Loader::load_async(const std::vector<Selection>& selections, const LoadOptions& options) {
    LoadQueue* queue = nullptr;
    if (options.priority) {
        const std::lock_guard lock(data_->mutex);
        if (!data_->queue) data_->queue = std::make_shared<LoadQueue>(data_->device);
        queue = data_->queue.get();
    }
    return PendingLoad(std::make_unique<PendingLoadData>(data_, selections, options, queue));
}

Result<RecordedLoad> Loader::record(VkCommandBuffer commands, const std::vector<Selection>& selections,
                                    const LoadOptions& options) {
    struct Recording {
        Recording(std::shared_ptr<LoaderData> loader, const std::vector<Selection>& from, const LoadOptions& wanted)
            : upload(std::move(loader), from, wanted) {}

        Upload upload;
        SingleLoad load{upload};
    };
    auto recording = std::make_shared<Recording>(data_, selections, options);
    LoadResult packs = recording->load.record(commands);
    if (!packs) return packs.error();
    return RecordedLoad{*std::move(packs), std::move(recording)};
}

Result<Program> Loader::load_program(const Pack& pack, ProgramId program, const ProgramOptions& options) {
    const std::optional<std::uint32_t> index = pack.find(program);
    if (!index) return PackData::of(pack).error(ErrorCode::not_found, "the pack has no such program");
    std::vector<std::uint32_t> shaders;
    for (const StageRecord& stage : pack.tables().stages[pack.tables().programs[*index].stages])
        shaders.push_back(stage.shader);
    return ProgramData::create(data_->device, pack, shaders, options);
}

Result<Program> Loader::load_shader(const Pack& pack, ShaderId shader, const ProgramOptions& options) {
    const std::optional<std::uint32_t> index = pack.find(shader);
    if (!index) return PackData::of(pack).error(ErrorCode::not_found, "the pack has no such shader");
    return ProgramData::create(data_->device, pack, {&*index, 1}, options);
}

void Loader::release_staging() {
    data_->decoders.release_scratch();
    const std::lock_guard lock(data_->mutex);
    data_->idle_context.reset();
    if (data_->queue) data_->queue->release_staging();
}

}  // namespace kiln
