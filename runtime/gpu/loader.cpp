#include "runtime/gpu/program_data.hpp"
#include "runtime/gpu/upload.hpp"

namespace kiln {

struct PendingLoadData {
    PendingLoadData(std::shared_ptr<LoaderData> loader, const std::vector<Selection>& selections,
                    const LoadOptions& options)
        : upload(std::move(loader), selections, options), thread([this] {
              outcome = upload.run();
              ready = true;
          }) {}

    ~PendingLoadData() {
        upload.cancel();
        if (thread.joinable()) thread.join();
    }

    static Error taken() { return {ErrorCode::invalid_argument, "the result of this load has already been taken"}; }

    Upload upload;
    Result<std::vector<GpuPack>> outcome = taken();
    std::atomic<bool> ready = false;
    std::thread thread;
};

PendingLoad::PendingLoad(std::unique_ptr<PendingLoadData> data) : data_(std::move(data)) {}
PendingLoad::PendingLoad(PendingLoad&&) noexcept = default;
PendingLoad& PendingLoad::operator=(PendingLoad&&) noexcept = default;
PendingLoad::~PendingLoad() = default;

bool PendingLoad::ready() const {
    return data_->ready;
}

Result<std::vector<GpuPack>> PendingLoad::wait() {
    if (data_->thread.joinable()) data_->thread.join();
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
    return PendingLoad(std::make_unique<PendingLoadData>(data_, selections, options));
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
    data_->idle_workspace.reset();
}

}  // namespace kiln
