// Polls, which works alike on every system and on network drives.
#include <thread>

#include "cooker/project/cook.hpp"
#include "cooker/project/outputs.hpp"

namespace kiln::cooker {
namespace {

constexpr std::chrono::milliseconds poll_interval(100);

/// For a file, its times and size. For a folder, the names in it: its time also moves when the outputs are written.
Hash state_of(const fs::path& path, const OwnFiles& own) {
    Hasher hasher;
    if (const auto [kind, size, time, change_time] = status_of(path); kind != FileKind::folder)
        return hasher.add(kind, size, time.time_since_epoch().count(), change_time.time_since_epoch().count()).finish();
    std::set<std::string> names;
    if (const Result<std::vector<fs::path>> listed = list_folder(path)) {
        for (const fs::path& name : *listed) {
            if (!own.contains(path / name)) names.insert(to_utf8(name));
        }
    }
    for (const std::string& name : names) {
        if (!name.starts_with('.')) hasher.add(name);
    }
    return hasher.finish();
}

using States = std::map<fs::path, Hash>;

States states_of(const std::set<fs::path>& paths, const OwnFiles& own) {
    States states;
    for (const fs::path& path : paths) states[path] = state_of(path, own);
    return states;
}

bool lacks_an_output(const CookRequest& request) {
    return std::ranges::any_of(request.outputs(),
                               [](const fs::path& path) { return !path.empty() && !is_present(path); });
}

}  // namespace

void watch(const CookRequest& request, const std::function<void(const Progress&)>& report,
           const std::function<bool(const CookOutcome&)>& finished) {
    CookRequest repeated = request;
    repeated.rules.must_outlive_crash = true;
    const OwnFiles own(request);
    std::set<fs::path> watched(request.inputs.begin(), request.inputs.end());
    for (;;) {
        // Taken before the cook, so that a save during it is not missed. The cook answers for what it is first to read.
        States seen = states_of(watched, own);
        const CookOutcome outcome = cook(repeated, report);
        for (const fs::path& path : outcome.dependencies) {
            if (watched.insert(path).second) seen[path] = state_of(path, own);
        }
        const bool is_out_of_date = !outcome.find_changes().empty();
        const bool had_outputs = outcome.succeeded && !lacks_an_output(request);
        if (!finished(outcome)) return;

        // Wait for a change, and then for the editor to finish writing.
        States now = seen;
        const auto must_cook = [&] {
            return is_out_of_date || now != seen || (had_outputs && lacks_an_output(request));
        };
        for (bool is_settled = false; !is_settled || !must_cook();) {
            std::this_thread::sleep_for(poll_interval);
            States next = states_of(watched, own);
            is_settled = next == now;
            now = std::move(next);
        }
    }
}

}  // namespace kiln::cooker
