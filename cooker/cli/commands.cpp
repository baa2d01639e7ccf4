#include "cooker/cli/commands.hpp"

#include <chrono>
#include <ostream>

#include "cooker/files/output.hpp"
#include "cooker/pack/merge.hpp"
#include "cooker/pack/open_pack.hpp"
#include "cooker/pack/pack_writer.hpp"
#include "cooker/project/cook.hpp"
#include "cooker/project/outputs.hpp"

namespace kiln::cooker {
namespace {

constexpr std::string_view clear_line = "\r\x1B[K";

int finish_output(const Console& console) {
    if (!console.out.flush()) fail({}, "cannot write to standard output");
    return 0;
}

/// Lists assets as they are finished, or keeps one line of a terminal up to date.
class ProgressPrinter {
public:
    ProgressPrinter(const Console& console, bool lists_assets) : console_(console), lists_assets_(lists_assets) {}

    void operator()(const Progress& progress) {
        if (lists_assets_ && !progress.encoded_share) {
            if (console_.shows_progress) console_.errors << clear_line << std::flush;
            console_.out << (progress.was_cached ? "cached " : "cooked ") << printable(progress.name) << '\n';
            return;
        }
        const auto now = std::chrono::steady_clock::now();
        if (!console_.shows_progress || (now < next_update_ && progress.done < progress.total)) return;
        next_update_ = now + std::chrono::milliseconds(100);
        console_.errors << fmt::format("{}[{}/{}] {}", clear_line, progress.done, progress.total,
                                       printable(excerpt(progress.name)));
        if (progress.encoded_share) console_.errors << fmt::format(" {:.0f}%", 100 * *progress.encoded_share);
        console_.errors.flush();
    }

private:
    const Console& console_;
    bool lists_assets_;
    std::chrono::steady_clock::time_point next_update_;
};

}  // namespace

void print(std::span<const Diagnostic> diagnostics, const Console& console, Severity min) {
    for (const Diagnostic& diagnostic : diagnostics) {
        if (diagnostic.severity >= min) console.errors << to_string(diagnostic, console.has_color) + '\n';
    }
}

int run_cook(const CookRequest& request, CookMode mode, const Console& console) {
    const ProgressPrinter report(console, mode.verbose);
    const auto finished = [&](const CookOutcome& outcome) {
        if (console.shows_progress) console.errors << clear_line;
        print(outcome.diagnostics, console, mode.verbose ? Severity::detail : Severity::note);
        if (outcome.succeeded && (console.shows_progress || mode.verbose || mode.watch)) {
            console.out << fmt::format("wrote {}, {} bytes\n", printable(to_utf8(request.output)),
                                       status_of(request.output).size);
        }
        if (mode.watch) console.out << "waiting for changes\n";
        console.out.flush();
        return true;
    };
    if (mode.watch) {
        watch(request, report, finished);
        return 0;
    }
    const CookOutcome outcome = cook(request, report);
    finished(outcome);
    return outcome.succeeded ? 0 : 1;
}

int run_inspect(const fs::path& pack, const InspectOptions& options, const Console& console) {
    console.out << inspect(pack, options);
    return finish_output(console);
}

int run_diff(const fs::path& old_pack, const fs::path& new_pack, const Console& console) {
    console.out << diff(old_pack, new_pack);
    return finish_output(console);
}

int run_verify(const fs::path& pack, const Console& console) {
    const Pack opened = open_unmapped(pack);
    verify(opened, pack);
    console.out << fmt::format("{}: intact, {} bytes decoded\n", printable(to_utf8(pack)), opened.decoded_size());
    return finish_output(console);
}

int run_export(const fs::path& pack, const fs::path& output, std::uint32_t lod, const Console& console) {
    if (is_same_file(pack, output)) fail({output}, "this is the pack itself; name another output");
    if (extension_of(output) == ".gltf") fail({output}, "export writes binary glTF; end the name in .glb");
    Warnings warnings;
    write_file(output, export_glb(pack, lod, warnings));
    print(warnings.sorted(), console);
    return 0;
}

int run_merge(std::span<const fs::path> packs, const fs::path& output, const HeaderFiles& header_files,
              const Console& console) {
    refuse_to_overwrite({output, header_files.cpp, header_files.c}, {});
    refuse_to_overwrite({header_files.cpp, header_files.c}, {packs.begin(), packs.end()});
    refuse_to_overwrite_source(output);
    Bundle merged = merge_packs(packs);
    const GeneratedHeaders headers = generate_headers(merged, header_files);
    print(headers.notes, console);
    SpillStore spill_store(output);
    build_pack(std::move(merged), spill_store).write(output, headers.texts);
    return 0;
}

}  // namespace kiln::cooker
