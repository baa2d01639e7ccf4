#include "cooker/project/manifest/clips.hpp"

#include "cooker/animation/bind/node_names.hpp"

namespace kiln::cooker {
namespace {

/// As patterns match: in either letter case, and with either slash.
std::string model_key(std::string name) {
    std::ranges::replace(name, '\\', '/');
    return to_lower(asset_name(path_from_utf8(name)));
}

}  // namespace

void plan_clips(std::span<const ClipsEntry> entries, std::size_t first_job, Plan& plan, Warnings& warnings) {
    if (entries.empty()) return;
    std::map<std::string, std::size_t> models;
    std::vector<std::string_view> names;
    for (std::size_t at = first_job; at < plan.jobs.size(); ++at) {
        if (plan.jobs[at].kind != AssetKind::model) continue;
        models.try_emplace(model_key(plan.jobs[at].name), at);
        names.emplace_back(plan.jobs[at].name);
    }

    std::map<std::string, std::shared_ptr<ClipTarget>> targets;
    std::set<std::string> clip_files;
    std::vector<Job> jobs;
    for (const ClipsEntry& entry : entries) {
        const auto found = models.find(model_key(entry.model));
        if (found == models.end()) {
            plan.diagnostics.push_back(
                {Severity::error, entry.where,
                 fmt::format("'{}' is none of this manifest's [[models]]{}", excerpt(entry.model),
                             names.empty() ? "" : ", which are " + quote_some(names))});
            continue;
        }
        Job& model = plan.jobs[found->second];
        if (std::exchange(model.options.model.bake, false))
            warnings.note(entry.where, "'{}' is not baked, since these clips may move any of its nodes", model.name);
        const fs::path folder = entry.where.file.parent_path();
        std::shared_ptr<ClipTarget>& target = targets[model.name];
        if (!target)
            target = std::make_shared<ClipTarget>(model.name, to_utf8(model.path.lexically_proximate(folder)),
                                                  Location{entry.where.file});
        for (const fs::path& file : entry.files) {
            const bool is_of_model = asset_name(file) == model.name;
            if (is_of_model && entry.root_motion.empty()) continue;
            if (is_of_model) model.options.model.keeps_clips = false;
            Job& job = jobs.emplace_back(model);
            job.name = asset_name(file);
            job.path = folder / file;
            job.entry = entry.where;
            job.clips = {target, entry.root_motion, is_of_model};
            clip_files.insert(job.name);
        }
    }
    const auto is_only_clips = [&](const Job& job) {
        return job.kind == AssetKind::model && clip_files.contains(job.name) && !targets.contains(job.name);
    };
    plan.jobs.erase(
        std::remove_if(plan.jobs.begin() + static_cast<std::ptrdiff_t>(first_job), plan.jobs.end(), is_only_clips),
        plan.jobs.end());
    add_rows(plan.jobs, jobs);
}

}  // namespace kiln::cooker
