#include "cooker/cli/cook_options.hpp"

#include "cooker/files/platform.hpp"
#include "cooker/files/text_decoder.hpp"
#include "cooker/project/plan.hpp"

namespace kiln::cooker {
namespace {

constexpr const char* cook_footer = R"(Inputs:
  models     .obj .gltf .glb .fbx .dae .ply .stl, and whatever else assimp reads
  shaders    .vert .frag .comp and the other stages, also as .frag.glsl; .glsl with #pragma shader_stage; .spv
  images     .png .jpg .tga .bmp .webp .tif .hdr .exr .ktx2 .dds
  a folder   all of those in and below it
  .toml      a manifest, whose settings override these options
  @FILE      more arguments, one on each line

Example:
  kiln cook crate.obj mesh.vert mesh.frag -o level.kpack --layout position:f32x3,normal:snorm16x4)";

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

void add_size(CLI::App& cook, const char* name, std::uint64_t& size, const char* help) {
    const auto assign = [&size, name](const std::string& text) {
        const std::optional<std::uint64_t> bytes = parse_size(text);
        if (!bytes) throw CLI::ValidationError(name, fmt::format("'{}' is not a size, such as 800M or 1.5G", text));
        size = *bytes;
    };
    cook.add_option_function<std::string>(name, assign, help)->type_name("SIZE");
}

void add_build_options(CLI::App& cook, CookArguments& arguments) {
    CookRequest& request = arguments.request;
    cook.option_defaults()->group("Builds and caches");
    add_number(cook, "-j,--jobs", arguments.threads, 0U, 1024U, "Use N threads (one for each core)");
    add_size(cook, "--memory", arguments.memory, "Run fewer large assets at once, to stay within this (3/4 of all)");
    add_path(cook, "--cache", request.cache, "DIR", "Keep cooked assets here, and reuse them");
    add_size(cook, "--cache-size", request.cache_size, "Evict old entries beyond this (5G)");
    request.remote.url = environment_variable("KILN_REMOTE_CACHE");
    cook.add_option("--remote-cache", request.remote.url, "Share cooked assets through an HTTP server")
        ->type_name("URL");
    cook.add_flag("--remote-cache-read-only", request.remote.is_read_only, "Send it nothing");
    add_path(cook, "--remote-cache-token-file", arguments.token_file, "FILE", "Send it this bearer token");
    add_path(cook, "--depfile", request.depfile, "FILE", "Also write a Makefile rule with every file read");
    add_path(cook, "--depfile-links", request.depfile_links, "DIR", "List awkward paths through links made here");
    add_path(cook, "--depfile-rest", request.depfile_rest, "FILE", "Or leave them out, and write them here");
    add_path(cook, "--root", request.rules.root, "DIR", "Read nothing outside this folder");
}

/// No message quotes it.
std::string read_token(const fs::path& file) {
    std::string text = environment_variable("KILN_REMOTE_CACHE_TOKEN");
    if (!file.empty()) {
        const Result<SharedBytes> bytes = read_file(file, true);
        if (!bytes) fail({file}, "cannot read the remote cache's token: {}", bytes.error().message);
        text = as_text(decode_text(*bytes).span);
    }
    const std::string_view token = trim(text);
    if (!std::ranges::all_of(token, [](char letter) { return letter > ' ' && letter <= '~'; }))
        fail({file}, "the remote cache's token must be one word of ASCII");
    return std::string(token);
}

}  // namespace

void add_header_options(CLI::App& command, HeaderFiles& files) {
    add_path(command, "--header", files.cpp, "FILE", "Also write ids and structs as C++");
    add_path(command, "--c-header", files.c, "FILE", "Also write them as C");
}

void add_cook_options(CLI::App& cook, CookArguments& arguments) {
    CookRequest& request = arguments.request;
    cook.footer(cook_footer);
    require(add_paths(cook, "INPUT", request.inputs, "Files, folders or manifests"));
    require(add_path(cook, "-o,--output", request.output, "PACK", "The pack to write"));
    add_choice(cook, "--compression", request.compression, compression_names,
               "Stored, up to smallest and slowest to cook");
    add_header_options(cook, request.headers);
    add_path(cook, "--base", request.base, "DIR", "Name assets by their paths from this folder, except in manifests");
    cook.add_flag("--strict", request.strict, "Treat warnings as errors");
    cook.add_flag("--watch", arguments.mode.watch, "Cook again whenever a source changes");
    cook.add_flag("-v,--verbose", arguments.mode.verbose,
                  "List each asset, and say why an image gets an unusual format");
    add_model_options(cook, request);
    add_shader_options(cook, request);
    add_build_options(cook, arguments);
}

void complete_remote_options(CookArguments& arguments) {
    RemoteOptions& remote = arguments.request.remote;
    if (remote.url.empty()) return;
    if (!remote.url.starts_with("http://") && !remote.url.starts_with("https://"))
        fail({}, "the remote cache's URL must start with http:// or https://");
    remote.is_read_only |= !contains(Names<5>{"", "0", "false", "no", "off"},
                                     to_lower(environment_variable("KILN_REMOTE_CACHE_READ_ONLY")));
    if (arguments.token_file.empty())
        arguments.token_file = path_from_utf8(environment_variable("KILN_REMOTE_CACHE_TOKEN_FILE"));
    remote.http = {read_token(arguments.token_file), environment_variable("SSL_CERT_FILE")};
}

}  // namespace kiln::cooker
