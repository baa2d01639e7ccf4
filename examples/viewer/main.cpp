// kiln-view: draws any pack through the public runtime. This file has its command line.
#include <CLI/CLI.hpp>
#include <algorithm>

#include "examples/viewer/sources/sources.hpp"
#include "examples/viewer/viewer.hpp"

namespace viewer {
namespace {

void add_options(CLI::App& app, ViewerOptions& options) {
    const char* group = "Picture";
    const auto add = [&](const char* name, auto& value, const char* type, const char* help) {
        return app.add_option(name, value, help)->type_name(type)->capture_default_str()->group(group);
    };
    const auto flag = [&](const char* name, bool& value, const char* help) {
        app.add_flag(name, value, help)->group(group);
    };
    const auto within = [](auto least, auto most) { return CLI::Range(least, most).description(""); };
    Choices& choices = options.choices;
    Settings& settings = options.settings;
    add("--screenshot", options.application.screenshot, "FILE", "Write this PNG instead of opening a window");
    add("--width", options.application.size.width, "PIXELS", "Of the window or screenshot")->check(within(1, 8192));
    add("--height", options.application.size.height, "PIXELS", "The same")->check(within(1, 8192));
    app.add_flag("--panel")->description("Show the panel in a screenshot too")->group(group);
    app.add_flag("--no-panel")->description("Hide it in the window")->group(group)->excludes("--panel");
    add("--zoom", settings.orbit.zoom, "FACTOR", "1 just fits")->check(within(0.001, 1000.0));

    group = "Models";
    add("--model", choices.model, "NAME", "Show only this one");
    add("--yaw", settings.orbit.yaw, "DEGREES", "Around the scene; 0 looks from +Z");
    add("--pitch", settings.orbit.pitch, "DEGREES", "Above the scene");
    add("--clip", choices.clip, "NAME", "The clip to play; a screenshot shows its middle");
    app.add_option_function<float>(
           "--time", [&](float time) { settings.time = time; }, "Hold the clip at this time")
        ->type_name("SECONDS")
        ->group(group);
    add("--variant", choices.variant, "NAME", "The variant of the materials");
    add("--lod", choices.lod, "N", "Level of detail; -1 picks by screen-space error");
    flag("--normals", settings.normals, "Show normals as colours");
    flag("--meshlets", choices.meshlets, "Give each meshlet a colour");
    flag("--collision", choices.collision, "Show collision meshes as lines");
    add("--environment", choices.environment, "NAME",
        "One of the pack's, 'built-in', or the file of a panorama or a pack");
    add("--exposure", settings.exposure, "STOPS", "Each doubles the light")->check(within(-30.0, 30.0));
    add("--program", options.program, "NAME", "Draw with this program of the pack; one called 'view' is the default");

    group = "Textures";
    add("--texture", choices.texture, "NAME", "Show this in place of the models");
    add("--level", choices.level, "N", "Its mip level")->check(within(0, 15));
    add("--layer", choices.layer, "N", "Its layer, or a volume's slice")->check(within(0, 65535));
    add("--face", choices.face, "FACE", "Of a cube: +x, -x, +y, -y, +z or -z");
    add("--channel", choices.channel, "NAME", "all, rgb, r, g, b or a");
}

/// Cooks the inputs and the environment, unless they are packs already.
void find_packs(ViewerOptions& options, std::vector<std::string> inputs, std::span<char* const> cook_options,
                CookedSources& sources) {
    if (inputs.size() == 1 && is_pack(path_of(inputs[0]))) {
        if (!cook_options.empty() && fs::exists(path_of(inputs[0])))
            throw std::runtime_error("a pack is cooked already, so it takes no options after --");
        options.pack = path_of(inputs[0]);
    } else {
        inputs.insert(inputs.end(), cook_options.begin(), cook_options.end());
        options.pack = sources.cook(std::move(inputs), options.application.screenshot.empty());
    }
    const fs::path environment = path_of(options.choices.environment);
    if (!fs::is_regular_file(environment)) return;
    options.environment_pack = is_pack(environment) ? environment : sources.cook_environment(environment);
    options.choices.environment.clear();
}

int run(std::span<char* const> words) {
    ViewerOptions options;
    std::vector<std::string> inputs;
    CLI::App app("Draws a kiln pack, or cooks and draws sources, and follows their edits.", "kiln-view");
    app.footer(
        "A NAME may also be a number. Options for kiln cook go last, after --.\n"
        "In the window: drag to orbit, scroll to zoom; n normals, m meshlets, c collision, 0-9 LOD, a automatic LOD,\n"
        "p panel, space pause.");
    app.set_version_flag("--version", "kiln-view " KILN_VERSION);
    app.add_option("INPUT", inputs, "A pack; or models, images, folders and manifests")->type_name("")->required();
    add_options(app, options);

    // A `--` that no option follows is the usual one, before inputs.
    auto own_count = static_cast<std::size_t>(std::ranges::find(words, std::string_view("--")) - words.begin());
    if (own_count + 1 >= words.size() || words[own_count + 1][0] != '-') own_count = words.size();
    try {
        app.parse(static_cast<int>(own_count), words.data());
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? 0 : 2;
    }
    options.shows_panel =
        app.count("--no-panel") == 0 && (app.count("--panel") != 0 || options.application.screenshot.empty());
    if (app.count("--panel") != 0 && options.application.size.width < 2 * Panel::width)
        throw std::runtime_error("the panel needs a --width of at least " + std::to_string(2 * Panel::width));
    const Settings& settings = options.settings;
    if (!std::isfinite(settings.orbit.yaw + settings.orbit.pitch + settings.orbit.zoom + settings.exposure +
                       settings.time.value_or(0)))
        throw std::runtime_error("--yaw, --pitch, --zoom, --exposure and --time must be finite");
    options.application.title = "kiln-view " + inputs[0];
    CookedSources sources(path_of(words[0]));
    find_packs(options, inputs, words.subspan(std::min(own_count + 1, words.size())), sources);
    Viewer(options).run();
    return 0;
}

}  // namespace
}  // namespace viewer

int main(int argc, char** argv) {
    try {
        return viewer::run({argv, static_cast<std::size_t>(argc)});
    } catch (const std::exception& error) {
        std::fprintf(stderr, "kiln-view: error: %s\n", error.what());
        return 1;
    }
}
