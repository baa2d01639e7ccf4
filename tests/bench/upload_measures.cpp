#include <sstream>

#include "cooker/cli/command_line.hpp"
#include "tests/bench/device_measures.hpp"

namespace kiln::bench {
namespace {

using example::check;

/// The least that a load through staging must do: allocate a buffer, fill staging from memory, copy and wait.
class BareCopy {
public:
    BareCopy(const example::Gpu& gpu, VkDeviceSize size)
        : gpu_(gpu), source_(size, std::byte{1}), staging_(gpu, size) {}

    [[nodiscard]] double run() const {
        example::Cleanup cleanup;
        return time_ms([&] {
            const VkBufferCreateInfo info{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, source_.size(),
                                          VK_BUFFER_USAGE_TRANSFER_DST_BIT};
            VkBuffer buffer = cleanup.create(gpu_.device, info, vkCreateBuffer, vkDestroyBuffer);
            VkMemoryRequirements needs{};
            vkGetBufferMemoryRequirements(gpu_.device, buffer, &needs);
            check(vkBindBufferMemory(gpu_.device, buffer,
                                     gpu_.allocate(needs, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, cleanup), 0),
                  "binding memory");
            std::memcpy(staging_.bytes.data(), source_.data(), source_.size());
            const VkBufferCopy region{0, 0, source_.size()};
            gpu_.run([&](VkCommandBuffer commands) { vkCmdCopyBuffer(commands, staging_.handle, buffer, 1, &region); });
        });
    }

private:
    const example::Gpu& gpu_;
    Bytes source_;
    example::HostBuffer staging_;
};

}  // namespace

Pack cook_in_process(std::vector<std::string> arguments, const std::string& pack) {
    arguments.insert(arguments.begin(), {"cook", "-o", pack});
    std::ostringstream printed;
    if (run_command_line(arguments, {printed, printed}) != 0) throw std::runtime_error(printed.str());
    return check(Pack::open(pack));
}

void measure_upload_paths(Report& report, const example::Gpu& gpu, const fs::path& pack) {
    const std::uint64_t size = check(Pack::open(pack)).decoded_size();
    const BareCopy bare(gpu, size);
    const auto add = [&](std::string way, const LoaderOptions& loader_options, const LoadOptions& options) {
        Loader loader = check(Loader::create(loader_options));
        LoadStatistics statistics;
        const Trial load = [&] {
            std::optional<GpuPack> scene;
            const double time = time_ms([&] { scene = check(loader.load(check(Pack::open(pack)), options)); });
            statistics = scene->statistics();
            return time;
        };
        const auto [own, other] = medians(21, load, [&] { return bare.run(); });
        if ((options.direct && statistics.direct_bytes == 0) || (options.import_mapping && !statistics.imported))
            way += " (fell back to staging)";
        report.add({fmt::format("Load {}, {}", pack.filename().string(), way),
                    fmt::format("a bare copy of {:.1f} MB", static_cast<double>(size) / 1e6), "ms", own, other});
    };
    add("through staging", gpu.loader_options(), {});
    if (gpu.transfer_queue != VK_NULL_HANDLE) add("with a transfer queue", with_transfer_queue(gpu), {});
    if (check(Pack::open(pack)).tables().textures.empty()) add("`direct`", gpu.loader_options(), {.direct = true});
    if (fs::file_size(pack) >= size) add("`import_mapping`", gpu.loader_options(), {.import_mapping = true});
}

}  // namespace kiln::bench
