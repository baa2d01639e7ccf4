#include "runtime/gpu/submitter.hpp"

namespace kiln {
namespace {

/// `commands` and `fence` may be null.
Result<void> submit_to(const Device& device, VkQueue queue, VkCommandBuffer commands, Signal signal, VkFence fence) {
    const VkTimelineSemaphoreSubmitInfo timeline{
        VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 0, nullptr, 1, &signal.value};
    VkSubmitInfo info{VK_STRUCTURE_TYPE_SUBMIT_INFO};
    info.commandBufferCount = commands != VK_NULL_HANDLE ? 1 : 0;
    info.pCommandBuffers = &commands;
    if (signal.semaphore != VK_NULL_HANDLE) {
        info.pNext = &timeline;
        info.signalSemaphoreCount = 1;
        info.pSignalSemaphores = &signal.semaphore;
    }
    const std::lock_guard lock(device);
    const VkResult status = device.vk.QueueSubmit(queue, 1, &info, fence);
    // Unlike other failures, this one may leave the commands running.
    if (status == VK_ERROR_DEVICE_LOST) device.vk.QueueWaitIdle(queue);
    if (status != VK_SUCCESS) return vulkan_error(status, "vkQueueSubmit");
    return {};
}

void wait_idle(const Device& device, VkQueue queue) {
    const std::lock_guard lock(device);
    device.vk.QueueWaitIdle(queue);
}

}  // namespace

Submitter::~Submitter() {
    device_->vk.DestroyFence(device_->handle, fence_, device_->callbacks);
    device_->vk.DestroyCommandPool(device_->handle, pool_, device_->callbacks);
}

Result<VkCommandBuffer> Submitter::begin() {
    const Device& device = *device_;
    const VkCommandPoolCreateInfo pool{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr,
                                       VK_COMMAND_POOL_CREATE_TRANSIENT_BIT, family_};
    if (pool_ == VK_NULL_HANDLE) KILN_CREATE(device, CreateCommandPool, pool, pool_);
    const VkCommandBufferAllocateInfo buffer{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool_,
                                             VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    if (commands_ == VK_NULL_HANDLE) KILN_VK(device, AllocateCommandBuffers, device.handle, &buffer, &commands_);
    const VkFenceCreateInfo fence{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    if (fence_ == VK_NULL_HANDLE) KILN_CREATE(device, CreateFence, fence, fence_);

    KILN_VK(device, ResetFences, device.handle, 1, &fence_);
    KILN_VK(device, ResetCommandPool, device.handle, pool_, 0);
    const VkCommandBufferBeginInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr,
                                        VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
    KILN_VK(device, BeginCommandBuffer, commands_, &info);
    return commands_;
}

Result<void> Submitter::submit(Signal signal) {
    KILN_VK(*device_, EndCommandBuffer, commands_);
    return submit_to(*device_, queue_, commands_, signal, fence_);
}

Result<void> Submitter::wait() {
    const VkResult status = device_->vk.WaitForFences(device_->handle, 1, &fence_, VK_TRUE, UINT64_MAX);
    if (status == VK_SUCCESS) return {};
    wait_idle(*device_, queue_);
    return vulkan_error(status, "vkWaitForFences");
}

Result<void> submit_signal(const Device& device, Signal signal) {
    return submit_to(device, device.options.queue, VK_NULL_HANDLE, signal, VK_NULL_HANDLE);
}

void await_signal(const Device& device, Signal signal) {
    const VkSemaphoreWaitInfo info{
        VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &signal.semaphore, &signal.value};
    if (device.vk.WaitSemaphores == nullptr || device.vk.WaitSemaphores(device.handle, &info, UINT64_MAX) != VK_SUCCESS)
        wait_idle(device, device.options.queue);
}

}  // namespace kiln
