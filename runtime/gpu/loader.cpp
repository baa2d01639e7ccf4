#include "runtime/gpu/load_queue.hpp"
#include "runtime/gpu/program_data.hpp"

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
    data_->upload.control.cancelled = true;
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
    return Upload(data_, selections, options).run();
}

PendingLoad Loader::load_async(const std::vector<Selection>& selections, const LoadOptions& options) {
    auto load = std::make_unique<PendingLoadData>(data_, selections, options);
    if (options.priority) {
        const std::lock_guard lock(data_->mutex);
        if (!data_->queue) data_->queue = std::make_shared<LoadQueue>();
        load->queue = data_->queue;
    } else {
        load->queue = std::make_shared<LoadQueue>();
    }
    load->queue->add(*load);
    return PendingLoad(std::move(load));
}

Result<RecordedLoad> Loader::record(VkCommandBuffer commands, const std::vector<Selection>& selections,
                                    const LoadOptions& options) {
    auto upload = std::make_shared<Upload>(data_, selections, options);
    Result<std::vector<GpuPack>> packs = upload->record(commands);
    if (!packs) return packs.error();
    return RecordedLoad{*std::move(packs), std::move(upload)};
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
}

}  // namespace kiln
