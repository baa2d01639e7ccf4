#pragma once

#include "examples/viewer/panel/imgui_renderer.hpp"
#include "examples/viewer/panel/panel.hpp"
#include "examples/viewer/views/decoded_textures.hpp"
#include "examples/vulkan/application.hpp"

namespace viewer {

struct ViewerOptions {
    std::filesystem::path pack;
    std::filesystem::path environment_pack;  ///< If set, the first environment in it is offered too.
    std::string program;
    example::ApplicationOptions application{.features = {.any_shader = true}};
    Choices choices;
    Settings settings;
    bool shows_panel = false;
};

/// The window: it keeps a view of the current choices, and loads the pack again when that changes.
class Viewer {
public:
    explicit Viewer(ViewerOptions options);

    void run();

private:
    /// All that is replaced when the pack changes.
    struct Content {
        Content(const Graphics& graphics, const kiln::Pack& pack, std::vector<EnvironmentSource> others);

        kiln::GpuPack scene;
        DecodedTextures decoded;
        std::vector<EnvironmentSource> environments;
        Panel panel;
        std::string message;
        Choices shown;
        std::unique_ptr<View> view;
    };

    void load();
    void show(Content& content, const Choices& wanted);
    void update(double time);
    void update_panel(float seconds_passed);
    void draw(VkCommandBuffer commands);
    [[nodiscard]] VkRect2D view_area() const;
    [[nodiscard]] std::filesystem::file_time_type pack_time() const;

    void listen();
    void on_letter(unsigned letter);
    void on_move(glm::vec2 cursor);

    ViewerOptions options_;
    bool is_playing_;
    example::Application app_;
    kiln::Loader loader_;
    Graphics graphics_{app_.gpu, app_.canvas, loader_};
    ImGuiRenderer imgui_{graphics_};
    std::optional<kiln::Pack> environment_pack_;
    std::unique_ptr<Content> content_;
    std::filesystem::file_time_type loaded_time_;
    double last_time_ = 0;
    glm::vec2 cursor_{0};
};

}  // namespace viewer
