#pragma once

#include "examples/vulkan/canvas.hpp"

struct GLFWwindow;

namespace example {

struct ApplicationOptions {
    std::string title;
    std::string screenshot;  ///< If set, one frame goes to this file, and no window opens.
    VkExtent2D size{960, 720};
    GpuFeatures features{};
};

/// A device and a canvas with four samples for each pixel, shown in a window or saved as a picture.
/// Setting `KILN_VALIDATE` in the environment turns the validation layers on, and any message of theirs into an error.
class Application {
    // Declared first, so that the window is opened before the device and closed after it.
    ApplicationOptions options_;
    Cleanup window_cleanup_;

public:
    explicit Application(ApplicationOptions options);

    GLFWwindow* const window;  ///< Null for a screenshot.
    Gpu gpu;
    Canvas canvas;

    /// Until the window closes: calls `update` with the time in seconds, and then draws.
    void run(const DrawFunction& draw, const std::function<void(double)>& update = {});

private:
    GLFWwindow* open_window();
    void create_swapchain();
    void present();

    VkSurfaceKHR surface_ = VK_NULL_HANDLE;
    VkSwapchainKHR swapchain_ = VK_NULL_HANDLE;
    VkFence acquired_ = VK_NULL_HANDLE;
    std::vector<VkImage> images_;
    Cleanup cleanup_;
    Cleanup swapchain_cleanup_;
};

/// The `main` of a sample game, whose one optional argument is a picture to write.
int run_sample(int argc, char** argv, const std::function<void(Application&)>& game, const GpuFeatures& features = {});

}  // namespace example
