// Loads through the real VMA on several threads, while the game binds and maps buffers of its own in the same blocks.
#include <atomic>
#include <cstdio>
#include <thread>

#include "examples/vulkan/gpu.hpp"

#define VMA_IMPLEMENTATION
#define VMA_STATIC_VULKAN_FUNCTIONS 0
#define VMA_DYNAMIC_VULKAN_FUNCTIONS 1
#include "examples/vulkan/vma_hooks.hpp"

namespace {

using example::check;

void use_own_buffer(VmaAllocator vma) {
    const VkBufferCreateInfo info{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, 4096,
                                  VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT};
    const VmaAllocationCreateInfo wish{};
    VkBuffer buffer = VK_NULL_HANDLE;
    VmaAllocation allocation = VK_NULL_HANDLE;
    check(vmaCreateBuffer(vma, &info, &wish, &buffer, &allocation, nullptr), "creating a buffer");
    vmaDestroyBuffer(vma, buffer, allocation);
}

bool holds_its_vertices(const example::Gpu& gpu, const kiln::GpuPack& scene) {
    const kiln::GpuMesh mesh = check(scene.mesh(0));
    const example::HostBuffer copy(gpu, mesh.vertices.size);
    const VkBufferCopy region{mesh.vertices.offset, 0, mesh.vertices.size};
    gpu.run(
        [&](VkCommandBuffer commands) { vkCmdCopyBuffer(commands, mesh.vertices.buffer, copy.handle, 1, &region); });
    std::vector<std::byte> expected(mesh.vertices.size);
    return scene.pack().decode_blob(mesh.record->vertex_blob, expected) && std::ranges::equal(copy.bytes, expected);
}

bool load_on_threads(const example::Gpu& gpu, VmaAllocator vma, const kiln::Pack& pack) {
    kiln::LoaderOptions options = gpu.loader_options();
    options.allocator = example::hooks_for(vma);
    kiln::Loader loader = check(kiln::Loader::create(options));
    const std::jthread game([&](const std::stop_token& stop) {
        while (!stop.stop_requested()) use_own_buffer(vma);
    });
    bool is_right = true;
    for (int round = 0; round < 30; ++round) {
        const kiln::LoadOptions load{
            .buffer_usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT,
            .share = round % 3 == 1,
            .direct = round % 2 == 1};
        kiln::PendingLoad other = loader.load_async({pack}, load);
        is_right &= holds_its_vertices(gpu, check(loader.load(pack, load)));
        is_right &= holds_its_vertices(gpu, check(other.wait())[0]);
    }
    return is_right;
}

}  // namespace

int main(int /*argc*/, char** argv) {
    example::Gpu gpu({.validate = true, .features = {.device_addresses = true}});
    const VmaVulkanFunctions functions{.vkGetInstanceProcAddr = vkGetInstanceProcAddr,
                                       .vkGetDeviceProcAddr = vkGetDeviceProcAddr};
    const VmaAllocatorCreateInfo info{.flags = VMA_ALLOCATOR_CREATE_BUFFER_DEVICE_ADDRESS_BIT,
                                      .physicalDevice = gpu.physical_device,
                                      .device = gpu.device,
                                      .pVulkanFunctions = &functions,
                                      .instance = gpu.instance,
                                      .vulkanApiVersion = VK_API_VERSION_1_2};
    VmaAllocator vma = VK_NULL_HANDLE;
    check(vmaCreateAllocator(&info, &vma), "creating the allocator");
    const bool is_right = load_on_threads(gpu, vma, check(kiln::Pack::open(argv[1])));

    VmaTotalStatistics left{};
    vmaCalculateStatistics(vma, &left);
    vmaDestroyAllocator(vma);
    const std::vector<std::string> messages = gpu.take_messages();
    for (const std::string& message : messages) std::puts(message.c_str());
    std::printf("%s bytes, %u allocations left\n", is_right ? "right" : "wrong", left.total.statistics.allocationCount);
    return is_right && messages.empty() && left.total.statistics.allocationCount == 0 ? 0 : 1;
}
