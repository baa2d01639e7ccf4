// Polls, which works alike on every system and on network drives.
#include <thread>

#include "cooker/project/cook.hpp"

namespace kiln::cooker {
namespace {

constexpr std::chrono::milliseconds poll_interval(100);

/// For a file, its time and size. For a folder, the names in it: its time also moves when the outputs are written.
Hash state_of(const fs::path& path, const CookRequest& request) {
    Hasher hasher;
    if (const auto [kind, size, time] = status_of(path); kind != FileKind::folder)
        return hasher.add(kind, size, time.time_since_epoch().count()).finish();
    std::set<std::string> names;
    if (const Result<std::vector<fs::path>> listed = list_folder(path)) {
        for (const fs::path& name : *listed) names.insert(to_utf8(name));
    }
    for (const fs::path* output :
         {&request.output, &request.headers.cpp, &request.headers.c, &request.depfile, &request.cache})
        names.erase(to_utf8(output->filename()));
    for (const std::string& name : names) {
        if (!name.starts_with('.')) hasher.add(name);
    }
    return hasher.finish();
}

using Snapshot = std::map<fs::path, Hash>;

Snapshot take_snapshot(const std::set<fs::path>& paths, const CookRequest& request) {
    Snapshot snapshot;
    for (const fs::path& path : paths) snapshot[path] = state_of(path, request);
    return snapshot;
}

}  // namespace

void watch(const CookRequest& request, const std::function<void(const Progress&)>& report,
           const std::function<bool(const CookOutcome&)>& finished) {
    CookRequest repeated = request;
    repeated.rules.must_outlive_crash = true;
    std::set<fs::path> watched(request.inputs.begin(), request.inputs.end());
    for (;;) {
        // Taken before the cook, so that a save during it is not missed.
        Snapshot seen = take_snapshot(watched, request);
        const FileTime start = FileTime::clock::now();
        const CookOutcome outcome = cook(repeated, report);
        for (const fs::path& path : outcome.dependencies) {
            if (!watched.insert(path).second) continue;
            const bool changed_meanwhile = is_file(path) && status_of(path).time > start;
            seen[path] = changed_meanwhile ? Hash() : state_of(path, request);
        }
        if (!finished(outcome)) return;

        // Wait for a change, and then for the editor to finish writing.
        Snapshot now = seen;
        for (bool is_settled = false; now == seen || !is_settled;) {
            std::this_thread::sleep_for(poll_interval);
            Snapshot next = take_snapshot(watched, request);
            is_settled = next == now;
            now = std::move(next);
        }
    }
}

}  // namespace kiln::cooker
