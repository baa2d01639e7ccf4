#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "cooker/base/parallel.hpp"
#include "cooker/cli/commands.hpp"
#include "cooker/files/text_decoder.hpp"
#include "cooker/project/plan.hpp"
#include "cooker/tools/tools.hpp"

namespace kiln::cooker {
namespace {

using Strings = std::vector<std::string>;

constexpr const char* cook_footer = R"(Inputs:
  models     .obj .gltf .glb .fbx .dae .ply .stl, and whatever else assimp reads
  shaders    .vert .frag .comp and the other stages, also as .frag.glsl; .glsl with #pragma shader_stage; .spv
  images     .png .jpg .tga .bmp .webp .tif .hdr .exr .ktx2 .dds
  a folder   all of those in and below it
  .toml      a manifest, whose settings override these options
  @FILE      more arguments, one on each line

Example:
  kiln cook crate.obj mesh.vert mesh.frag -o level.kpack --layout position:f32x3,normal:snorm16x4)";

CLI::Option* add_path(CLI::App& command, const char* name, fs::path& path, const char* type, const char* help) {
    return command
        .add_option_function<std::string>(
            name, [&path](const std::string& text) { path = path_from_utf8(text); }, help)
        ->type_name(type);
}

CLI::Option* add_paths(CLI::App& command, const char* name, std::vector<fs::path>& paths, const char* help) {
    const auto assign = [&paths](const Strings& texts) {
        std::ranges::transform(texts, std::back_inserter(paths), path_from_utf8);
    };
    return command.add_option_function<Strings>(name, assign, help)->type_name("")->take_all();
}

/// The choice that `value` holds now is shown as the default.
template <class Enum>
CLI::Option* add_choice(CLI::App& command, const char* name, Enum& value, std::span<const std::string_view> names,
                        const char* help) {
    const auto assign = [&value, name, names](const std::string& text) {
        const std::optional<Enum> named = enum_named<Enum>(names, text);
        if (!named) throw CLI::ValidationError(name, fmt::format("'{}' is not one of {}", text, join(names)));
        value = *named;
    };
    return command.add_option_function<std::string>(name, assign, help)
        ->type_name(join(names, "|"))
        ->default_str(std::string(name_in(names, value)));
}

template <class Value, class Number>
void add_number(CLI::App& command, const char* name, Value& value, Number least, Number most, const char* help) {
    const auto assign = [&value, name, least, most](Number number) {
        if (!(number >= least && number <= most))
            throw CLI::ValidationError(name, fmt::format("must be from {} to {}", least, most));
        value = number;
    };
    command.add_option_function<Number>(name, assign, help)->type_name("N");
}

std::optional<float> parse_scale(const std::string& text) {
    if (text == "auto") return std::nullopt;
    char* end = nullptr;
    const float scale = std::strtof(text.c_str(), &end);
    if (*end != '\0' || !(scale >= static_cast<float>(min_scale) && scale <= static_cast<float>(1 / min_scale)))
        throw CLI::ValidationError("--scale",
                                   fmt::format("must be from {:g} to {:g}, or auto", min_scale, 1 / min_scale));
    return scale;
}

void add_model_options(CLI::App& cook, CookRequest& request) {
    ModelOptions& model = request.model;
    cook.option_defaults()->group("Models");
    const auto set_layout = [&request](const std::string& text) {
        request.model.layout = parse_layout(text, {});
        request.has_explicit_layout = true;
    };
    cook.add_option_function<std::string>("--layout", set_layout,
                                          "standard (the default), compact, exact, or a field list")
        ->type_name("NAME|FIELDS");
    add_number(cook, "--lods", model.lods, 0U, max_lods, "Add up to N coarser levels of detail");
    cook.add_flag("--meshlets", model.meshlets, "Add meshlets");
    add_choice(cook, "--morphs", model.morphs, morph_storage_names,
               "Keep morph targets for every vertex, or only for those that they move");
    add_choice(cook, "--order", model.order, triangle_order_names,
               "Order triangles for the smallest pack, or the fewest vertex shader runs");
    cook.add_flag("--overdraw", model.overdraw, "Order triangles for less overdraw as well");
    cook.add_option_function<std::string>(
            "--scale", [&model](const std::string& text) { model.scale = parse_scale(text); },
            "Multiply all lengths, or turn the file's units into metres")
        ->type_name("N|auto");
    add_choice(cook, "--up", model.up, axis_names,
               "The axis that points up in the source, or the one that it declares");
    cook.add_flag("--flip-winding", model.flip_winding, "Reverse every triangle");
    cook.add_flag("--flip-uv", model.flip_uv, "Turn V into 1 - V");
    cook.add_flag("--bake", model.bake, "Apply node transforms to the vertices");
    add_number(cook, "--crease-angle", model.crease_angle, 0.0F, 180.0F,
               "Generated normals are smooth up to N degrees (60)");
    add_number(cook, "--position-bits", model.precision.position_bits, min_bits, max_position_bits,
               "Precision of positions");
    add_number(cook, "--normal-bits", model.precision.normal_bits, min_bits, max_bits, "Precision of normals");
    add_number(cook, "--uv-bits", model.precision.uv_bits, min_bits, max_bits, "Precision of UVs");
    add_number(cook, "--clip-error", model.clip_error, 0.0F, max_clip_error,
               "How far clips may move the surface, as a share of the model's size (0.0005)");
    add_choice(cook, "--vertex-colors", model.vertex_colors, vertex_colors_names,
               "What the file's are; auto is srgb for OBJ and PLY");
    add_choice(cook, "--importer", model.importer, importer_names, "Who reads OBJ, PLY, glTF and FBX");

    cook.option_defaults()->group("Textures");
    add_choice(cook, "--textures", model.textures.mode, texture_mode_names,
               "Small for desktops, best for desktops, for phones, uncompressed, or left out");
    add_choice(cook, "--astc-block", model.textures.astc_block, astc_block_names,
               "From 4x4, the best, to 12x12, the smallest")
        ->type_name("WxH");
    add_number(cook, "--rdo", model.textures.rdo, 0.0F, max_rdo,
               "Trade quality of BC for download size; 1 is a good trade (0)");
    add_number(cook, "--max-texture-size", model.textures.max_size, 1U, max_texture_size,
               "Leave out mip levels larger than N");
    cook.add_flag("--flip-green", model.textures.flips_green, "For normal maps that were baked for Direct3D");
    cook.add_flag("--bleed", model.textures.bleeds,
                  "Give fully transparent texels the colour of the nearest visible ones");
    add_choice(cook, "--role", request.texture_role, texture_role_names, "What an image that no model uses is for");
}

void add_shader_options(CLI::App& cook, CookRequest& request) {
    cook.option_defaults()->group("Shaders");
    add_paths(cook, "-I", request.rules.include_folders, "Look for includes here too")
        ->type_name("DIR")
        ->allow_extra_args(false);
    const auto define = [&request](const Strings& texts) {
        for (const std::string& text : texts) {
            const std::size_t equals = text.find('=');
            const std::string value = equals == std::string::npos ? "1" : text.substr(equals + 1);
            check_definition(text.substr(0, equals), value, {});
            request.shader.definitions[text.substr(0, equals)] = value;
        }
    };
    cook.add_option_function<Strings>("-D", define, "Define a macro")
        ->take_all()
        ->type_name("NAME=VALUE")
        ->allow_extra_args(false);
    add_choice(cook, "--target-env", request.shader.vulkan_minor, target_env_names,
               "Raised for shaders that need more");
    cook.add_option_function<Strings>(
            "--allow-compiler",
            [&request](const Strings& names) { request.allowed_compilers.insert(names.begin(), names.end()); },
            "Let a manifest run its [compilers.NAME]")
        ->take_all()
        ->type_name("NAME")
        ->allow_extra_args(false);
    cook.add_flag("--debug-shaders", request.shader.debug, "Keep source and names, and do not optimize");
}

struct Arguments {
    CookRequest cook;
    CookMode mode;
    unsigned threads = 0;
    std::vector<fs::path> packs;
    fs::path pack;
    fs::path output;
    bool as_json = false;
    std::uint32_t lod = 0;
};

void add_cook_options(CLI::App& cook, Arguments& arguments) {
    CookRequest& request = arguments.cook;
    cook.footer(cook_footer);
    add_paths(cook, "INPUT", request.inputs, "Files, folders or manifests")->required();
    add_path(cook, "-o,--output", request.output, "PACK", "The pack to write")->required();
    add_choice(cook, "--compression", request.compression, compression_names,
               "Stored, up to smallest and slowest to cook");
    add_path(cook, "--header", request.header, "FILE", "Also write C++ ids and structs");
    add_path(cook, "--depfile", request.depfile, "FILE", "Also write a Makefile rule with every file read");
    add_path(cook, "--depfile-links", request.depfile_links, "DIR", "List awkward paths through links made here");
    add_path(cook, "--cache", request.cache, "DIR", "Keep cooked assets here, and reuse them");
    cook.add_option("--cache-size", request.cache_size, "Evict old entries beyond this (5G)")
        ->transform(CLI::AsSizeValue(false).description(""))
        ->type_name("SIZE");
    add_path(cook, "--root", request.rules.root, "DIR", "Read nothing outside this folder");
    add_number(cook, "-j,--jobs", arguments.threads, 0U, 1024U, "Use N threads (one for each core)");
    cook.add_flag("--strict", request.strict, "Treat warnings as errors");
    cook.add_flag("--watch", arguments.mode.watch, "Cook again whenever a source changes");
    cook.add_flag("-v,--verbose", arguments.mode.verbose,
                  "List each asset, and say why an image gets an unusual format");
    add_model_options(cook, request);
    add_shader_options(cook, request);
}

/// Declares the commands. After parsing, `action` runs the one that was chosen.
void add_commands(CLI::App& app, Arguments& a, const Console& console, std::function<int()>& action) {
    const auto command = [&](const char* name, const char* help, std::function<int()> run) -> CLI::App& {
        return *app.add_subcommand(name, help)->callback([&action, run = std::move(run)] { action = run; });
    };
    const auto reader = [&](const char* name, const char* help, std::function<int()> run) -> CLI::App& {
        CLI::App& added = command(name, help, std::move(run));
        add_path(added, "PACK", a.pack, "", "The pack to read")->required();
        return added;
    };
    add_cook_options(command("cook", "Turn models, shaders and images into a pack",
                             [&] { return run_cook(a.cook, a.mode, console); }),
                     a);
    reader("inspect", "Show what is inside a pack, and what each asset costs", [&] {
        return run_inspect(a.pack, a.as_json, console);
    }).add_flag("--json", a.as_json, "Print JSON, with every mesh and all reflection");
    reader("verify", "Decode and check everything in a pack; needs no Vulkan driver",
           [&] { return run_verify(a.pack, console); });
    CLI::App& exporter = reader("export", "Write a pack's models as plain glTF 2.0, from the decoded data",
                                [&] { return run_export(a.pack, a.output, a.lod, console); });
    add_path(exporter, "-o,--output", a.output, "FILE", "The .glb file to write")->required();
    add_number(exporter, "--lod", a.lod, 0U, no_index,
               "Write this level of detail, or each mesh's coarsest if it has fewer");
    const auto run_extract = [&] {
        extract(a.pack, a.output);
        return 0;
    };
    add_path(
        reader("extract", "Write a pack's data as NAME.spv, NAME.ktx2, NAME.vertices and NAME.indices", run_extract),
        "-o,--output", a.output, "DIR", "The folder to write to")
        ->required();
    CLI::App& merge =
        command("merge", "Join packs without recompressing", [&] { return run_merge(a.packs, a.output); });
    add_paths(merge, "PACK", a.packs, "The packs to join")->required();
    add_path(merge, "-o,--output", a.output, "PACK", "The pack to write")->required();
}

/// In reverse, as CLI11 wants them. An asset whose own name starts with `@` is left alone.
Strings expand_argument_files(const Strings& arguments) {
    Strings expanded;
    for (const std::string& argument : arguments) {
        std::error_code ignored;
        const bool is_file = argument.starts_with('@') && !fs::exists(path_from_utf8(argument), ignored);
        const Result<SharedBytes> file = is_file ? read_file(path_from_utf8(argument.substr(1)), true) : Error();
        if (!file) {
            expanded.push_back(argument);
            continue;
        }
        const SharedBytes text = decode_text(*file);
        for (std::string_view line : split(as_text(text.span), '\n')) {
            if (line.ends_with('\r')) line.remove_suffix(1);
            if (!line.empty()) expanded.emplace_back(line);
        }
    }
    return {expanded.rbegin(), expanded.rend()};
}

}  // namespace

int run_command_line(const std::vector<std::string>& arguments, const Console& console) {
    CLI::App app("kiln cooks models, shaders and images into packs for Vulkan games.", "kiln");
    app.set_version_flag("--version", fmt::format("kiln {} (pack format {})", KILN_VERSION, pack_version));
    app.require_subcommand(0, 1)->footer("Run 'kiln COMMAND --help' for a command's options.");
    app.option_defaults()->take_last();
    app.allow_windows_style_options(false);
    Arguments parsed;
    std::function<int()> action;
    add_commands(app, parsed, console, action);
    try {
        app.parse(expand_argument_files(arguments));
        if (!action) fail({}, "name a command: cook, inspect, verify, export, extract or merge; see 'kiln --help'");
    } catch (const CLI::ParseError& error) {
        if (error.get_exit_code() == 0) return app.exit(error, console.out, console.errors);
        const std::string command = app.get_subcommands().empty() ? "" : app.get_subcommands()[0]->get_name() + " ";
        console.errors << fmt::format("kiln: error: {}; see 'kiln {}--help'\n", error.what(), command);
        return 2;
    } catch (const std::exception&) {
        print(current_errors({}), console);
        return 2;
    }
    try {
        int status = 1;
        with_threads(parsed.threads, [&] { status = action(); });
        return status;
    } catch (const std::exception&) {
        print(current_errors({parsed.pack}), console);
        return 1;
    }
}

}  // namespace kiln::cooker
