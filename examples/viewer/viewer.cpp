#include "examples/viewer/viewer.hpp"

#include <GLFW/glfw3.h>
#include <fmt/format.h>

#include <algorithm>

#include "examples/viewer/views/model_view.hpp"
#include "examples/viewer/views/not_drawn.hpp"
#include "examples/viewer/views/texture_view.hpp"

namespace viewer {
namespace {

using example::check;

/// `others` come first, and the built-in one last.
std::vector<EnvironmentSource> all_environments(const kiln::Pack& pack, std::vector<EnvironmentSource> others) {
    std::ranges::copy(environments_in(pack), std::back_inserter(others));
    others.push_back(built_in_environment());
    return others;
}

Names labels_of(const std::vector<EnvironmentSource>& environments) {
    Names labels;
    for (const EnvironmentSource& source : environments) labels.push_back(source.label);
    return labels;
}

Viewer& viewer_of(GLFWwindow* window) {
    return *static_cast<Viewer*>(glfwGetWindowUserPointer(window));
}

}  // namespace

Viewer::Content::Content(const Graphics& graphics, const kiln::Pack& pack, std::vector<EnvironmentSource> others)
    : scene(check(graphics.loader.load(
          pack, {.buffer_usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, .skip_unsupported_textures = true}))),
      decoded(graphics.gpu, scene.pack()),
      environments(all_environments(scene.pack(), std::move(others))),
      panel(scene.pack(), labels_of(environments)) {}

Viewer::Viewer(ViewerOptions options)
    : options_(std::move(options)),
      is_playing_(!options_.settings.time && options_.application.screenshot.empty()),
      app_(options_.application),
      loader_(check(kiln::Loader::create(app_.gpu.loader_options()))) {
    if (!options_.environment_pack.empty()) environment_pack_ = check(kiln::Pack::open(options_.environment_pack));
    load();
    if (options_.settings.time && !content_->scene.pack().find(kiln::ProgramId(own_program_name(options_.program))))
        checked(content_->scene.pack(), options_.choices, true);
    if (app_.window != nullptr) listen();
    // Dear ImGui takes a frame to measure a table.
    update_panel(0);
}

void Viewer::run() {
    app_.run([this](VkCommandBuffer commands) { draw(commands); }, [this](double time) { update(time); });
}

std::filesystem::file_time_type Viewer::pack_time() const {
    std::error_code ignored;
    return std::filesystem::last_write_time(options_.pack, ignored);
}

void Viewer::load() {
    loaded_time_ = pack_time();
    std::vector<EnvironmentSource> others;
    if (environment_pack_) others = environments_in(*environment_pack_);
    if (environment_pack_ && others.empty()) throw std::runtime_error("the pack of --environment has no environment");
    auto content = std::make_unique<Content>(graphics_, check(kiln::Pack::open(options_.pack)), others);
    show(*content, options_.choices);
    content_ = std::move(content);

    const kiln::LoadStatistics& load = content_->scene.statistics();
    const std::chrono::duration<double, std::milli> time = load.allocate_time + load.decode_time + load.copy_time;
    fmt::print("loaded {} packed bytes into {} device bytes in {:.2f} ms, with {} submit{}, on {}\n", load.file_bytes,
               load.device_bytes, time.count(), load.submits, load.submits == 1 ? "" : "s", app_.gpu.name);
    std::fflush(stdout);
    if (const std::string left_out = describe_not_drawn(content_->scene.pack()); !left_out.empty()) {
        fmt::print(stderr, "kiln-view: note: the pack has these, but the viewer does not draw them: {}\n", left_out);
        content_->message = "Not drawn: " + left_out;
    }
}

/// Changes nothing if it throws.
void Viewer::show(Content& content, const Choices& wanted) {
    const kiln::Pack& pack = content.scene.pack();
    const Choices choices = checked(pack, wanted);
    const EnvironmentSource& environment =
        content.environments[choose("environment or file", labels_of(content.environments), choices.environment)];
    if (choices.texture.empty()) {
        content.view = std::make_unique<ModelView>(graphics_, content.scene, content.decoded, choices, environment,
                                                   options_.program);
    } else {
        content.view = std::make_unique<TextureView>(graphics_, pack, choices);
    }
    content.shown = options_.choices = choices;
}

void Viewer::update(double time) {
    const auto seconds_passed = static_cast<float>(time - std::exchange(last_time_, time));
    try {
        update_panel(seconds_passed);
        if (options_.choices != content_->shown) show(*content_, options_.choices);
        if (pack_time() != loaded_time_) load();
    } catch (const std::exception& error) {
        fmt::print(stderr, "kiln-view: warning: keeping the earlier view: {}\n", error.what());
        content_->message = error.what();
        options_.choices = content_->shown;
    }
    if (is_playing_) options_.settings.time = options_.settings.time.value_or(0) + seconds_passed;
    content_->view->update(options_.settings, view_area());
}

void Viewer::update_panel(float seconds_passed) {
    imgui_.begin_frame(app_.window, seconds_passed);
    if (view_area().offset.x != 0)
        content_->panel.show(options_.choices, options_.settings, is_playing_, content_->message);
    imgui_.end_frame();
}

/// A window that has no room for both gets no panel.
VkRect2D Viewer::view_area() const {
    const VkExtent2D size = app_.canvas.extent;
    if (!options_.shows_panel || size.width < 2 * Panel::width) return {{}, size};
    return {{Panel::width, 0}, {size.width - Panel::width, size.height}};
}

void Viewer::draw(VkCommandBuffer commands) {
    example::draw_within(commands, view_area());
    content_->view->draw(commands);
    imgui_.draw(commands);
}

void Viewer::listen() {
    glfwSetWindowUserPointer(app_.window, this);
    // So that a click between two slow frames is not lost.
    glfwSetInputMode(app_.window, GLFW_STICKY_MOUSE_BUTTONS, GLFW_TRUE);
    glfwSetCharCallback(app_.window, [](GLFWwindow* window, unsigned letter) { viewer_of(window).on_letter(letter); });
    glfwSetCursorPosCallback(app_.window, [](GLFWwindow* window, double x, double y) {
        viewer_of(window).on_move({x, y});
    });
    glfwSetScrollCallback(app_.window, [](GLFWwindow* window, double, double y) {
        const auto lines = static_cast<float>(y);
        float& zoom = viewer_of(window).options_.settings.orbit.zoom;
        if (!ImGuiRenderer::scroll(lines)) zoom = std::clamp(zoom * std::pow(1.1F, lines), 0.001F, 1000.0F);
    });
}

void Viewer::on_letter(unsigned letter) {
    Choices& choices = options_.choices;
    if (letter == 'n') options_.settings.normals = !options_.settings.normals;
    if (letter == 'm') choices.meshlets = !choices.meshlets;
    if (letter == 'c') choices.collision = !choices.collision;
    if (letter == 'a') choices.lod = -1;
    if (letter >= '0' && letter <= '9') choices.lod = static_cast<int>(letter - '0');
    if (letter == 'p') options_.shows_panel = !options_.shows_panel;
    if (letter == ' ') is_playing_ = !is_playing_;
}

void Viewer::on_move(glm::vec2 cursor) {
    const glm::vec2 degrees = (cursor - cursor_) * 0.3F;
    cursor_ = cursor;
    if (!ImGuiRenderer::is_dragging_outside()) return;
    Orbit& orbit = options_.settings.orbit;
    orbit.yaw -= degrees.x;
    orbit.pitch = std::clamp(orbit.pitch + degrees.y, -90.0F, 90.0F);
}

}  // namespace viewer
