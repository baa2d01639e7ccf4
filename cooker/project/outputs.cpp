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

}  // namespace kiln::cooker
