#include "cooker/cli/cook_options.hpp"

#include "cooker/files/platform.hpp"
#include "cooker/files/text_decoder.hpp"
#include "cooker/generate/identifiers.hpp"
#include "cooker/project/plan/plan.hpp"

namespace kiln::cooker {
namespace {

constexpr const char* cook_footer = R"(Inputs:
  models     .obj .gltf .glb .fbx .dae .ply .stl, and whatever else assimp reads
  shaders    .vert .frag .comp and the other stages, also as .frag.glsl; .glsl with #pragma shader_stage; .spv
  images     .png .jpg .tga .bmp .webp .tif .hdr .exr .ktx .ktx2 .dds .basis; .cube for colour grades
  a folder   all of those in and below it
  .toml      a manifest, whose settings override these options
  @FILE      more arguments, one on each line

Example:
  kiln cook crate.obj mesh.vert mesh.frag -o level.kpack --layout position:f32x3,normal:snorm16x4)";

const char* heading_of(OptionGroup group) {
    switch (group) {
        case OptionGroup::model: return "Models";
        case OptionGroup::format:
        case OptionGroup::image:
        case OptionGroup::texture:
        case OptionGroup::environment: return "Textures";
        case OptionGroup::shader: return "Shaders";
    }
    throw std::logic_error("there is no such group of options");
}

/// A long list would not fit its column of the help.
std::string describe_choices(std::span<const std::string_view> choices) {
    constexpr std::size_t max_listed = 6;
    return choices.size() <= max_listed ? join(choices, "|")
                                        : fmt::format("{}|...|{}", choices.front(), choices.back());
}

CLI::Option* add_asset_option(CLI::App& cook, const Option& option, CookRequest& request) {
    const std::string flag = option.flag();
    const std::string help(option.help);
    const OptionRange& range = option.range;
    const auto set = [&option, &request](OptionValue value) { option.member.set(request.options, value); };
    const auto set_number = [=](double number) {
        if (!range.holds(number))
            throw CLI::ValidationError(flag, fmt::format("must be from {:g} to {:g}{}", range.min, range.max,
                                                         range.type == OptionType::number_or_auto ? ", or auto" : ""));
        set(number);
    };
    const auto set_number_or_auto = [=](const std::string& text) {
        if (text == "auto") return set(std::nullopt);
        char* end = nullptr;
        const float number = std::strtof(text.c_str(), &end);
        set_number(*end == '\0' ? number : NAN);
    };
    const auto set_choice = [=](const std::string& text) {
        set(choice_named<std::uint32_t>(flag, range.choices, text));
    };
    const auto set_layout = [&request](const std::string& text) {
        request.options.model.layout = parse_layout(text, {});
        request.has_explicit_layout = true;
    };
    const auto parse = [&option, &request](const Strings& texts) {
        try {
            option.member.parse(request.options, texts);
        } catch (const std::invalid_argument& fault) {
            throw CLI::ValidationError(option.flag(), fault.what());
        }
    };
    const auto parse_word = [=](const std::string& text) { parse({text}); };
    const auto parse_list = [=](const std::string& text) {
        const std::vector<std::string_view> items = split(text, ',');
        parse({items.begin(), items.end()});
    };
    switch (range.type) {
        case OptionType::flag:
            return cook
                .add_flag_function(
                    flag, [=](std::int64_t count) { set(count > 0 ? 1 : 0); }, help)
                ->take_last();
        case OptionType::integer:
            return cook.add_option_function<std::uint32_t>(flag, set_number, help)->type_name("N");
        case OptionType::number: return cook.add_option_function<float>(flag, set_number, help)->type_name("N");
        case OptionType::number_or_auto:
            return cook.add_option_function<std::string>(flag, set_number_or_auto, help)->type_name("N|auto");
        case OptionType::choice: {
            const std::string_view usual = name_in(range.choices, *option.member.get(request.options));
            return cook.add_option_function<std::string>(flag, set_choice, fmt::format("{} ({})", help, usual))
                ->type_name(describe_choices(range.choices));
        }
        case OptionType::layout:
            return cook.add_option_function<std::string>(flag, set_layout, help)->type_name("NAME|FIELDS");
        case OptionType::word: return cook.add_option_function<std::string>(flag, parse_word, help)->type_name("TEXT");
        case OptionType::patterns:
            return cook.add_option_function<Strings>(flag, parse, help)
                ->take_all()
                ->allow_extra_args(false)
                ->type_name("PATTERN");
        case OptionType::sizes: return cook.add_option_function<std::string>(flag, parse_list, help)->type_name("N");
    }
    throw std::logic_error("there is no such type of option");
}

/// These apply to a whole cook, and so are not in the table of options.
void add_compiler_options(CLI::App& cook, CookRequest& request) {
    cook.option_defaults()->group(heading_of(OptionGroup::shader));
    add_paths(cook, "-I", request.rules.include_folders, "Look for includes here too")
        ->type_name("DIR")
        ->allow_extra_args(false);
    const auto define = [&request](const Strings& texts) {
        for (const std::string& text : texts) {
            const std::size_t equals = text.find('=');
            const std::string value = equals == std::string::npos ? "1" : text.substr(equals + 1);
            check_definition(text.substr(0, equals), value, {});
            request.options.shader.definitions[text.substr(0, equals)] = value;
        }
    };
    cook.add_option_function<Strings>("-D", define, "Define a macro")
        ->take_all()
        ->type_name("NAME=VALUE")
        ->allow_extra_args(false);
    cook.add_option_function<Strings>(
            "--allow-compiler",
            [&request](const Strings& names) { request.allowed_compilers.insert(names.begin(), names.end()); },
            "Let a manifest run its [compilers.NAME]")
        ->take_all()
        ->type_name("NAME")
        ->allow_extra_args(false);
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
    add_number(cook, "--remote-cache-timeout", request.remote.timeout, 0.1, 86400.0,
               "Give it up once it has been late by N seconds (3)")
        ->envname("KILN_REMOTE_CACHE_TIMEOUT");
    add_path(cook, "--depfile", request.depfile, "FILE", "Also write a Makefile rule with every file read");
    add_path(cook, "--depfile-links", request.depfile_links, "DIR", "List awkward paths through links made here");
    add_path(cook, "--depfile-rest", request.depfile_rest, "FILE", "Or leave them out, and write them here");
    add_path(cook, "--root", request.rules.root, "DIR", "Read nothing outside this folder");
}

/// No message quotes it.
std::string read_token(const fs::path& file) {
    std::string text = environment_variable("KILN_REMOTE_CACHE_TOKEN");
    if (!file.empty()) {
        const Result<SharedBytes> bytes = read_file(file);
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
    command.add_option("--namespace", files.name, "Of both headers, in place of their files' names")
        ->type_name("NAME")
        ->check([](const std::string& name) {
            return cpp_identifier(name) == name
                       ? ""
                       : fmt::format("'{}' cannot be one; try '{}'", name, cpp_identifier(name));
        });
}

void add_cook_options(CLI::App& cook, CookArguments& arguments) {
    CookRequest& request = arguments.request;
    cook.footer(cook_footer);
    require(add_paths(cook, "INPUT", request.inputs, "Files, folders or manifests"))->required(false);
    cook.add_option("--files", request.files, "Add these files or this folder as they are, such as sounds")
        ->take_all()
        ->allow_extra_args(false)
        ->type_name("PATTERN");
    add_path(cook, "--files-from", request.files_from, "DIR", "Where those patterns, and the files' names, start");
    require(add_path(cook, "-o,--output", request.output, "PACK", "The pack to write"));
    add_choice(cook, "--compression", request.compression, compression_names,
               "Stored, up to smallest and slowest to cook");
    cook.add_option("--profile", request.profile, "Use a manifest's [profiles.NAME]")->type_name("NAME");
    add_header_options(cook, request.headers);
    add_path(cook, "--base", request.base, "DIR", "Name assets by their paths from this folder, except in manifests");
    cook.add_flag("--strict", request.strict, "Treat warnings as errors");
    cook.add_flag("--watch", arguments.mode.watch, "Cook again whenever a source changes");
    cook.add_flag("-v,--verbose", arguments.mode.verbose,
                  "List each asset, and say why an image gets an unusual format");
    for (const Option& option : all_options()) add_asset_option(cook, option, request)->group(heading_of(option.group));
    add_compiler_options(cook, request);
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
