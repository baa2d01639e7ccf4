#include "cooker/project/unmatched_patterns.hpp"

#include "cooker/geometry/node_filters.hpp"

namespace kiln::cooker {

std::vector<Diagnostic> note_unmatched_patterns(std::span<const Job> jobs, std::span<const CookedAsset> assets) {
    std::map<std::string, Location> unmatched;
    std::set<std::string> matched;
    for (std::size_t at = 0; at < jobs.size(); ++at) {
        const Job& job = jobs[at];
        if (job.kind != AssetKind::model || job.clips) continue;
        for (const auto& [option, patterns] : {std::pair("collision", &job.options.model.collision),
                                               std::pair("exclude_nodes", &job.options.model.exclude_nodes)}) {
            for (const std::string& pattern : *patterns) {
                const std::string message = unmatched_pattern_message(option, pattern);
                if (std::ranges::count(assets[at].diagnostics, message, &Diagnostic::message) == 0)
                    matched.insert(message);
                unmatched.try_emplace(message, job.entry.line != 0 ? job.entry : Location{job.path});
            }
        }
    }
    std::vector<Diagnostic> notes;
    for (const auto& [message, where] : unmatched) {
        if (!matched.contains(message)) notes.push_back({Severity::note, where, message + " of any model"});
    }
    return notes;
}

}  // namespace kiln::cooker
