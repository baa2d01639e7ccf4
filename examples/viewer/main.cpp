// kiln-view: draws any pack through the public runtime.
#include "examples/viewer/renderer.hpp"
#include "examples/vulkan/application.hpp"

#include <GLFW/glfw3.h>
#include <fmt/format.h>

#include <CLI/CLI.hpp>

namespace viewer {
namespace {

struct Options {
    std::string pack;
    std::string program;
    example::ApplicationOptions application{.features = {.any_shader = true}};
    Settings settings;
    Orbit orbit;
};

class Viewer {
public:
    explicit Viewer(Options options)
        : options_(std::move(options)),
          is_playing_(!options_.settings.time && options_.application.screenshot.empty()),
          app_(options_.application),
          loader_(example::check(kiln::Loader::create(app_.gpu.loader_options()))) {
        load();
        if (app_.window != nullptr) listen();
    }

    void run() {
        app_.run([this](VkCommandBuffer commands) { renderer_->draw(commands); },
                 [this](double time) { update(time); });
    }

private:
    [[nodiscard]] std::filesystem::path pack_path() const {
        return std::u8string(options_.pack.begin(), options_.pack.end());
    }

    [[nodiscard]] std::filesystem::file_time_type pack_time() const {
        std::error_code ignored;
        return std::filesystem::last_write_time(pack_path(), ignored);
    }

    void load() {
        loaded_time_ = pack_time();
        const kiln::Pack pack = example::check(kiln::Pack::open(pack_path()));
        renderer_ =
            std::make_unique<Renderer>(app_.gpu, app_.canvas, loader_, pack, options_.program, options_.settings.clip);
        const kiln::LoadStatistics& load = renderer_->statistics();
        const std::chrono::duration<double, std::milli> time = load.allocate_time + load.decode_time + load.copy_time;
        fmt::print("loaded {} packed bytes into {} device bytes in {:.2f} ms, with {} submit{}, on {}\n",
                   load.file_bytes, load.device_bytes, time.count(), load.submits, load.submits == 1 ? "" : "s",
                   app_.gpu.name);
        std::fflush(stdout);
    }

    void update(double time) {
        if (pack_time() != loaded_time_) {
            try {
                load();
            } catch (const std::exception& error) {
                fmt::print(stderr, "kiln-view: warning: keeping the earlier pack: {}\n", error.what());
            }
        }
        if (is_playing_)
            options_.settings.time = options_.settings.time.value_or(0) + static_cast<float>(time - last_time_);
        last_time_ = time;
        renderer_->update(options_.settings, options_.orbit);
    }

    static Viewer& of(GLFWwindow* window) { return *static_cast<Viewer*>(glfwGetWindowUserPointer(window)); }

    void listen() {
        glfwSetWindowUserPointer(app_.window, this);
        glfwSetCharCallback(app_.window, [](GLFWwindow* window, unsigned letter) { of(window).on_letter(letter); });
        glfwSetCursorPosCallback(app_.window, [](GLFWwindow* window, double x, double y) {
            of(window).on_move({x, y});
        });
        glfwSetScrollCallback(app_.window, [](GLFWwindow* window, double, double y) {
            of(window).options_.orbit.zoom *= std::pow(1.1F, static_cast<float>(y));
        });
    }

    void on_letter(unsigned letter) {
        Settings& settings = options_.settings;
        if (letter == 'n') settings.normals = !settings.normals;
        if (letter == 'm') settings.meshlets = !settings.meshlets;
        if (letter == 'a') settings.lod = -1;
        if (letter >= '0' && letter <= '9') settings.lod = static_cast<int>(letter - '0');
        if (letter == ' ') is_playing_ = !is_playing_;
    }

    void on_move(glm::vec2 cursor) {
        const glm::vec2 degrees = (cursor - std::exchange(cursor_, cursor)) * 0.3F;
        if (glfwGetMouseButton(app_.window, GLFW_MOUSE_BUTTON_LEFT) != GLFW_PRESS) return;
        options_.orbit.yaw -= degrees.x;
        options_.orbit.pitch = std::clamp(options_.orbit.pitch + degrees.y, -90.0F, 90.0F);
    }

    Options options_;
    bool is_playing_;
    example::Application app_;
    kiln::Loader loader_;
    std::unique_ptr<Renderer> renderer_;
    std::filesystem::file_time_type loaded_time_;
    double last_time_ = 0;
    glm::vec2 cursor_{0};
};

int run(int argc, char** argv) {
    Options options;
    CLI::App app("Draws a kiln pack, and reloads it when it changes.", "kiln-view");
    app.footer(
        "In the window: drag to orbit, scroll to zoom; n normals, m meshlets, 0-9 LOD, a automatic LOD, space pause.");
    app.set_version_flag("--version", "kiln-view " KILN_VERSION);
    const auto add = [&](const char* name, auto& value, const char* type, const char* help) {
        return app.add_option(name, value, help)->type_name(type)->capture_default_str();
    };
    const auto within = [](auto least, auto most) { return CLI::Range(least, most).description(""); };
    add("PACK", options.pack, "", "The pack to draw")->required();
    add("--screenshot", options.application.screenshot, "FILE", "Write this PNG instead of opening a window");
    add("--width", options.application.size.width, "PIXELS", "Of the window or screenshot")->check(within(1, 8192));
    add("--height", options.application.size.height, "PIXELS", "The same")->check(within(1, 8192));
    add("--yaw", options.orbit.yaw, "DEGREES", "Around the scene; 0 looks from +Z");
    add("--pitch", options.orbit.pitch, "DEGREES", "Above the scene");
    add("--zoom", options.orbit.zoom, "FACTOR", "1 just fits the scene")->check(within(0.001, 1000.0));
    app.add_flag("--normals", options.settings.normals, "Show normals as colours");
    app.add_flag("--meshlets", options.settings.meshlets, "Give each meshlet a colour");
    add("--lod", options.settings.lod, "N", "Level of detail; -1 picks by screen-space error");
    add("--clip", options.settings.clip, "NAME", "The clip to play, by name or number");
    app.add_option_function<float>(
           "--time", [&](float time) { options.settings.time = time; }, "Hold the clip at this time")
        ->type_name("SECONDS");
    add("--program", options.program, "NAME", "Draw with this program of the pack; one called 'view' is the default");
    try {
        app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? 0 : 2;
    }
    options.application.title = "kiln-view " + options.pack;
    Viewer(options).run();
    return 0;
}

}  // namespace
}  // namespace viewer

int main(int argc, char** argv) {
    try {
        return viewer::run(argc, argv);
    } catch (const std::exception& error) {
        std::fprintf(stderr, "kiln-view: error: %s\n", error.what());
        return 1;
    }
}
