#include "cooker/base/threads/parallel.hpp"
#include "cooker/cli/cook_options.hpp"
#include "cooker/files/output.hpp"
#include "cooker/files/platform.hpp"
#include "cooker/files/text_decoder.hpp"

namespace kiln::cooker {
namespace {

struct Arguments {
    CookArguments cook;
    std::vector<fs::path> packs;
    fs::path pack;
    fs::path new_pack;
    fs::path output;
    HeaderFiles headers;
    InspectOptions inspect;
    std::uint32_t lod = 0;
    std::set<fs::path> lists;  ///< The files that arguments came from.
};

/// Of the files that only the command line reads, and the commands know nothing about.
void refuse_to_overwrite_settings(const Arguments& a) {
    std::set<fs::path> settings = a.lists;
    if (!a.cook.token_file.empty()) settings.insert(a.cook.token_file);
    refuse_to_overwrite(a.cook.request.outputs(), settings);
    refuse_to_overwrite({a.output, a.headers.cpp, a.headers.c}, settings);
}

/// What the work on assets may claim, beside the program, the tables and the data that waits to be written.
std::uint64_t memory_for_work(std::uint64_t asked) {
    constexpr std::uint64_t overhead = SpillStore::default_memory_budget + (std::uint64_t{40} << 20);
    const std::uint64_t memory = asked != 0 ? asked : usable_memory() / 4 * 3;
    return memory - std::min(memory, overhead);
}

/// Declares the commands. After parsing, `action` runs the one that was chosen.
void add_commands(CLI::App& app, Arguments& a, const Console& console, std::function<int()>& action) {
    const auto command = [&](const char* name, const char* help, std::function<int()> run) -> CLI::App& {
        return *app.add_subcommand(name, help)->callback([&action, run = std::move(run)] { action = run; });
    };
    const auto reader = [&](const char* name, const char* help, std::function<int()> run) -> CLI::App& {
        CLI::App& added = command(name, help, std::move(run));
        require(add_path(added, "PACK", a.pack, "", "The pack to read"));
        return added;
    };
    add_cook_options(command("cook", "Turn models, shaders and images into a pack",
                             [&] { return run_cook(a.cook.request, a.cook.mode, console); }),
                     a.cook);
    CLI::App& inspector = reader("inspect", "Show what is inside a pack, and what each asset costs",
                                 [&] { return run_inspect(a.pack, a.inspect, console); });
    inspector.add_option("ASSET", a.inspect.asset,
                         "Show this asset whole: a model with its nodes, materials and clips");
    inspector.add_flag("--analyze", a.inspect.analyzes, "Also decode the meshes, for the vertex cache's figures");
    inspector.add_flag("--json", a.inspect.as_json, "Print JSON, with those figures, every mesh and all reflection");
    CLI::App& differ = command("diff", "List the assets that were added, removed and changed",
                               [&] { return run_diff(a.pack, a.new_pack, console); });
    require(add_path(differ, "OLD", a.pack, "", "The earlier pack"));
    require(add_path(differ, "NEW", a.new_pack, "", "The later one"));
    reader("verify", "Decode and check everything in a pack; needs no Vulkan driver",
           [&] { return run_verify(a.pack, console); });
    CLI::App& exporter = reader("export", "Write a pack's models as plain glTF 2.0, from the decoded data",
                                [&] { return run_export(a.pack, a.output, a.lod, console); });
    require(add_path(exporter, "-o,--output", a.output, "FILE", "The .glb file to write"));
    add_number(exporter, "--lod", a.lod, 0U, no_index,
               "Write this level of detail, or each mesh's coarsest if it has fewer");
    const auto run_extract = [&] {
        extract(a.pack, a.output);
        return 0;
    };
    require(
        add_path(reader("extract", "Write a pack's data as NAME.spv, NAME.ktx2, NAME.vertices and so on", run_extract),
                 "-o,--output", a.output, "DIR", "The folder to write to"));
    CLI::App& merge = command("merge", "Join packs without recompressing",
                              [&] { return run_merge(a.packs, a.output, a.headers, console); });
    require(add_paths(merge, "PACK", a.packs, "The packs to join"));
    require(add_path(merge, "-o,--output", a.output, "PACK", "The pack to write"));
    add_header_options(merge, a.headers);
}

/// In reverse, as CLI11 wants them. An asset whose own name starts with `@` is left alone.
Strings expand_argument_files(const Strings& arguments, std::set<fs::path>& lists) {
    Strings expanded;
    for (const std::string& argument : arguments) {
        const bool is_list = argument.starts_with('@') && !is_present(path_from_utf8(argument));
        const Result<SharedBytes> file = is_list ? read_file(path_from_utf8(argument.substr(1))) : Error();
        if (!file) {
            expanded.push_back(argument);
            continue;
        }
        lists.insert(path_from_utf8(argument.substr(1)));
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
    app.require_subcommand(0, 1);
    app.option_defaults()->take_last();
    app.allow_windows_style_options(false);
    Arguments parsed;
    std::function<int()> action;
    add_commands(app, parsed, console, action);
    app.footer("Run 'kiln COMMAND --help' for a command's options.");
    try {
        app.parse(expand_argument_files(arguments, parsed.lists));
        if (!action)
            fail({}, "name a command: cook, inspect, diff, verify, export, extract or merge; see 'kiln --help'");
        if (app.got_subcommand("cook")) {
            if (parsed.cook.request.inputs.empty() && parsed.cook.request.files.empty())
                throw CLI::RequiredError("INPUT");
            complete_remote_options(parsed.cook);
        }
    } catch (const CLI::ParseError& error) {
        if (error.get_exit_code() == 0) return app.exit(error, console.out, console.errors);
        const std::string command = app.get_subcommands().empty() ? "" : app.get_subcommands()[0]->get_name() + " ";
        console.errors << fmt::format("kiln: error: {}; see 'kiln {}--help'\n", printable(error.what()), command);
        return 2;
    } catch (const std::exception&) {
        print(current_errors({}), console);
        return 2;
    }
    try {
        refuse_to_overwrite_settings(parsed);
        int status = 1;
        const std::uint64_t memory = memory_for_work(parsed.cook.memory);
        tune_heap(memory);
        with_threads(
            parsed.cook.threads, [&] { status = action(); }, memory);
        return status;
    } catch (const std::exception&) {
        print(current_errors({parsed.pack}), console);
        return 1;
    }
}

}  // namespace kiln::cooker
