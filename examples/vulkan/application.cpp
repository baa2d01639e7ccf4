#include "examples/vulkan/application.hpp"

#include <GLFW/glfw3.h>

#include <algorithm>
#include <cstdlib>
#include <iostream>

#include "examples/vulkan/image.hpp"

namespace example {
namespace {

GpuOptions gpu_options(const GpuFeatures& features, bool has_window) {
    GpuOptions options{std::getenv("KILN_VALIDATE") != nullptr, features};
    if (!has_window) return options;
    std::uint32_t count = 0;
    const char** const names = glfwGetRequiredInstanceExtensions(&count);
    if (names == nullptr) throw std::runtime_error("Vulkan cannot present to this display");
    options.window_extensions.assign(names, names + count);
    options.can_present = glfwGetPhysicalDevicePresentationSupport;
    return options;
}

VkExtent2D framebuffer_size(GLFWwindow* window) {
    int width = 0;
    int height = 0;
    glfwGetFramebufferSize(window, &width, &height);
    return {static_cast<std::uint32_t>(width), static_cast<std::uint32_t>(height)};
}

}  // namespace

Application::Application(ApplicationOptions options)
    : options_(std::move(options)),
      window(open_window()),
      gpu(gpu_options(options_.features, window != nullptr)),
      canvas(gpu, options_.size, VK_SAMPLE_COUNT_4_BIT) {
    if (window == nullptr) return;
    check(glfwCreateWindowSurface(gpu.instance, window, nullptr, &surface_), "creating a surface");
    cleanup_.add([this] { vkDestroySurfaceKHR(gpu.instance, surface_, nullptr); });
    VkBool32 can_present = VK_FALSE;
    check(vkGetPhysicalDeviceSurfaceSupportKHR(gpu.physical_device, gpu.queue_family, surface_, &can_present),
          "querying the surface");
    if (can_present == VK_FALSE) throw std::runtime_error(gpu.name + " cannot present to this window");
    acquired_ = cleanup_.create(gpu.device, VkFenceCreateInfo{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}, vkCreateFence,
                                vkDestroyFence);
}

GLFWwindow* Application::open_window() {
    if (!options_.screenshot.empty()) return nullptr;
    if (glfwInit() == GLFW_FALSE) throw std::runtime_error("cannot open a display; ask for a screenshot instead");
    window_cleanup_.add(glfwTerminate);
    glfwWindowHint(GLFW_CLIENT_API, GLFW_NO_API);
    GLFWwindow* const opened =
        glfwCreateWindow(static_cast<int>(options_.size.width), static_cast<int>(options_.size.height),
                         options_.title.c_str(), nullptr, nullptr);
    if (opened == nullptr) throw std::runtime_error("cannot open a window");
    return opened;
}

void Application::create_swapchain() {
    swapchain_cleanup_.run();
    VkSurfaceCapabilitiesKHR abilities{};
    check(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(gpu.physical_device, surface_, &abilities), "querying the surface");
    std::array<VkSurfaceFormatKHR, 64> formats{};
    std::uint32_t count = formats.size();
    check(vkGetPhysicalDeviceSurfaceFormatsKHR(gpu.physical_device, surface_, &count, formats.data()),
          "querying the surface");
    std::ranges::stable_partition(formats, [](VkSurfaceFormatKHR f) {
        return f.format == VK_FORMAT_B8G8R8A8_SRGB || f.format == VK_FORMAT_R8G8B8A8_SRGB;
    });

    canvas.resize(abilities.currentExtent.width == UINT32_MAX ? framebuffer_size(window) : abilities.currentExtent);
    const VkSwapchainCreateInfoKHR info{VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                        nullptr,
                                        0,
                                        surface_,
                                        abilities.minImageCount,
                                        formats[0].format,
                                        formats[0].colorSpace,
                                        canvas.extent,
                                        1,
                                        VK_IMAGE_USAGE_TRANSFER_DST_BIT,
                                        VK_SHARING_MODE_EXCLUSIVE,
                                        0,
                                        nullptr,
                                        abilities.currentTransform,
                                        VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                                        VK_PRESENT_MODE_FIFO_KHR,
                                        VK_TRUE};
    swapchain_ = swapchain_cleanup_.create(gpu.device, info, vkCreateSwapchainKHR, vkDestroySwapchainKHR);
    swapchain_cleanup_.add([this] {
        const std::lock_guard lock(gpu.queue_mutex);
        vkQueueWaitIdle(gpu.queue);
    });
    vkGetSwapchainImagesKHR(gpu.device, swapchain_, &count, nullptr);
    images_.resize(count);
    vkGetSwapchainImagesKHR(gpu.device, swapchain_, &count, images_.data());
}

/// Waits at each step, which a real game would not.
void Application::present() {
    std::uint32_t index = 0;
    VkResult status = vkAcquireNextImageKHR(gpu.device, swapchain_, UINT64_MAX, VK_NULL_HANDLE, acquired_, &index);
    if (status >= 0) {
        check(vkWaitForFences(gpu.device, 1, &acquired_, VK_TRUE, UINT64_MAX), "waiting for an image");
        check(vkResetFences(gpu.device, 1, &acquired_), "resetting a fence");
        const VkImageSubresourceLayers color{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
        const VkOffset3D corner{static_cast<int>(canvas.extent.width), static_cast<int>(canvas.extent.height), 1};
        const VkImageBlit whole{color, {{}, corner}, color, {{}, corner}};
        gpu.run([&](VkCommandBuffer commands) {
            change_layout(commands, images_[index], VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
            vkCmdBlitImage(commands, canvas.image, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, images_[index],
                           VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 1, &whole, VK_FILTER_NEAREST);
            change_layout(commands, images_[index], VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
                          VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
        });
        const VkPresentInfoKHR info{VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, nullptr, 0, nullptr, 1, &swapchain_, &index};
        const std::lock_guard lock(gpu.queue_mutex);
        status = vkQueuePresentKHR(gpu.queue, &info);
    }
    if (status == VK_ERROR_OUT_OF_DATE_KHR || status == VK_SUBOPTIMAL_KHR) return images_.clear();
    check(status, "presenting");
}

void Application::run(const DrawFunction& draw, const std::function<void(double)>& update) {
    const auto frame = [&](double time) {
        if (update) update(time);
        canvas.render(draw);
        window != nullptr ? present() : canvas.save_png(options_.screenshot);
        if (const std::vector<std::string> messages = gpu.take_messages(); !messages.empty())
            throw std::runtime_error(messages[0]);
    };
    if (window == nullptr) return frame(0);
    while (glfwWindowShouldClose(window) == GLFW_FALSE && glfwGetKey(window, GLFW_KEY_ESCAPE) != GLFW_PRESS) {
        const VkExtent2D size = framebuffer_size(window);
        if (size.width != 0 && size.height != 0) {
            if (images_.empty() || size.width != canvas.extent.width || size.height != canvas.extent.height)
                create_swapchain();
            frame(glfwGetTime());
        }
        glfwWaitEventsTimeout(0.002);
    }
}

int run_sample(int argc, char** argv, const std::function<void(Application&)>& game, const GpuFeatures& features) {
    try {
        Application application({"kiln sample", argc > 1 ? argv[1] : "", {512, 512}, features});
        game(application);
        return 0;
    } catch (const std::exception& error) {
        std::cerr << "error: " << error.what() << '\n';
        return 1;
    }
}

}  // namespace example
