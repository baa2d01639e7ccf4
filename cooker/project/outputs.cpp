#include "cooker/project/outputs.hpp"

#include "cooker/files/output.hpp"
#include "cooker/generate/depfile.hpp"
#include "cooker/kinds/kind.hpp"
#include "cooker/pack/compress/chunk_packing.hpp"
#include "cooker/pack/pack_writer.hpp"

namespace kiln::cooker {
namespace {

void add_depfile(TextFiles& texts, const CookRequest& request, std::set<fs::path> listed) {
    if (!request.depfile_links.empty()) listed = link_unescapable_paths(listed, request.depfile_links);
    if (!request.depfile_rest.empty()) {
        texts[request.depfile_rest] = take_unescapable_paths(listed);
        // CMake turns a rule with no prerequisites into an empty file, which Ninja takes for a missing one.
        if (listed.empty()) listed.insert(request.depfile_rest);
    }
    texts[request.depfile] = generate_depfile(request.output, listed);
}

/// Ninja goes by the times in its own log, and not by the pack's. But it always builds for a prerequisite that is
/// missing.
void add_missing_prerequisite(const CookRequest& request) {
    const Result<SharedBytes> rule = read_file(request.depfile);
    if (!rule) fail({request.depfile}, "cannot read: {}", rule.error().message);
    const fs::path missing = fs::path(request.depfile) += ".out-of-date";
    write_file(request.depfile, bytes_of(with_missing_prerequisite(as_text(rule->span), missing)));
}

/// The pack's own folder may be a dependency, and putting the pack there has just made that folder newer.
void make_newer_than_folder(const fs::path& pack) {
    const FileTime folder_time = status_of(fs::absolute(pack).parent_path()).time;
    if (folder_time > status_of(pack).time) set_file_time(pack, folder_time);
}

}  // namespace

void refuse_to_overwrite_source(const fs::path& output) {
    if (kind_of_source(output) == nullptr) return;
    const Result<File> file = File::open(output);
    if (!file || file->size() == 0) return;
    const std::optional<SharedBytes> start = read_part(*file, 0, pack_magic.size());
    if (!start || !std::ranges::equal(as_text(start->span), pack_magic))
        fail({output}, "this file looks like a source, and will not be overwritten; name another output");
}

void check_outputs(const CookRequest& request, const std::set<fs::path>& inputs) {
    refuse_to_overwrite(request.outputs(), inputs);
    refuse_to_overwrite_source(request.output);
}

std::vector<Diagnostic> write_outputs(Bundle bundle, const CookRequest& request, const std::set<fs::path>& dependencies,
                                      SpillStore& spill_store) {
    check_outputs(request, dependencies);
    GeneratedHeaders headers = generate_headers(bundle, request.headers);
    if (!request.depfile.empty()) add_depfile(headers.texts, request, dependencies);
    pack_small_groups(bundle, request.compression, spill_store);
    build_pack(std::move(bundle), spill_store).write(request.output, headers.texts);
    make_newer_than_folder(request.output);
    return headers.notes;
}

std::vector<Diagnostic> mark_out_of_date(const CookRequest& request, std::span<const fs::path> changes) {
    if (changes.empty()) return {};
    if (!request.depfile.empty()) add_missing_prerequisite(request);
    const fs::path& pack = request.output;
    std::vector<Diagnostic> notes;
    FileTime oldest = status_of(pack).time;
    for (const fs::path& path : changes) {
        const FileStatus status = status_of(path);
        if (status.kind != FileKind::missing) oldest = std::min(oldest, status.time);
        notes.push_back({status.kind == FileKind::folder ? Severity::detail : Severity::note,
                         {path},
                         "this changed during the cook, so the pack is out of date; cook again"});
    }
    set_file_time(pack, std::max(oldest - coarsest_time_step, FileTime(coarsest_time_step)));
    return notes;
}

OwnFiles::OwnFiles(const CookRequest& request) {
    std::vector<fs::path> paths = request.outputs();
    paths.insert(paths.end(), {request.cache, request.depfile_links});
    for (const fs::path& path : paths) {
        if (!path.empty()) real_paths_.push_back(real_path(path.has_filename() ? path : path.parent_path()));
    }
}

bool OwnFiles::contains(const fs::path& path) const {
    const auto is_it = [&](const fs::path& own) { return own.filename() == path.filename() && own == real_path(path); };
    return std::ranges::any_of(real_paths_, is_it);
}

bool OwnFiles::contains_or_leads_to(const fs::path& path) const {
    const fs::path start = real_path(path);
    return std::ranges::any_of(
        real_paths_, [&](const fs::path& own) { return std::ranges::mismatch(start, own).in1 == start.end(); });
}

}  // namespace kiln::cooker
