// The stages of a whole cook.
#include "cooker/project/cook.hpp"

#include "cooker/project/attach_clips.hpp"
#include "cooker/project/outputs.hpp"
#include "cooker/project/plan/resolve_layouts.hpp"
#include "cooker/project/plan/skipped_files.hpp"
#include "cooker/project/programs/programs.hpp"
#include "cooker/project/schedule.hpp"
#include "cooker/project/texture_notes.hpp"
#include "cooker/project/unmatched_patterns.hpp"
#include "cooker/texture/read/read.hpp"

namespace kiln::cooker {
namespace {

void demote_errors_to_notes(std::vector<Diagnostic>& diagnostics) {
    for (Diagnostic& diagnostic : diagnostics) {
        if (diagnostic.severity == Severity::error)
            diagnostic = {Severity::note, diagnostic.where, "skipped: " + diagnostic.message};
    }
}

CookRequest with_new_snapshot(CookRequest request) {
    request.rules.snapshot = std::make_shared<FileSnapshot>();
    return request;
}

class Cook {
public:
    Cook(CookRequest request, const std::function<void(const Progress&)>& report,
         SpillStore::BackingFiles backing_files)
        : request_(with_new_snapshot(std::move(request))),
          backing_files_(backing_files),
          progress_(report),
          spill_store_(request_.output, backing_files, request_.memory_budget),
          cache_(request_.cache, request_.remote, spill_store_, warnings_),
          cooker_(request_.rules, request_.compression, cache_, spill_store_,
                  std::bind_front(&ProgressCounter::encode, &progress_)) {}

    /// Empty if a cache entry that it counted on has turned out to be damaged or gone.
    std::optional<CookOutcome> run() {
        outcome_.find_changes = [snapshot = request_.rules.snapshot, own = OwnFiles(request_)] {
            return snapshot->find_changes([&](const fs::path& path) { return own.contains_or_leads_to(path); });
        };
        try {
            run_stages();
        } catch (const BackingFileError&) {
            if (backing_files_ == SpillStore::BackingFiles::trusted) return std::nullopt;
            report(current_errors({request_.output}));
        } catch (const std::exception&) {
            report(current_errors({request_.output}));
        }
        cache_.finish(request_.cache_size);
        report(warnings_.sorted());
        return std::move(outcome_);
    }

private:
    void run_stages() {
        Plan plan = make_plan(request_);
        resolve_layouts(plan, cooker_);
        report(plan.diagnostics);
        outcome_.dependencies = plan.dependencies;
        // Now, so that a slip costs no time. It is checked again once all inputs are known.
        check_outputs(request_, {request_.inputs.begin(), request_.inputs.end()});

        std::vector<CookedAsset> assets = cook_jobs(plan, request_, cooker_, progress_, outcome_.dependencies);
        attach_clips(plan.jobs, assets);
        report(note_skipped_files(plan, outcome_.dependencies));
        const PresetAttributes presets = find_preset_attributes(plan.jobs, assets);
        report(note_uncompressed_textures(plan.jobs, assets));
        report(note_idle_rdo(plan.jobs, assets));
        report(note_unmatched_patterns(plan.jobs, assets));
        Bundle bundle = join_assets(plan.jobs, std::move(assets));
        report(add_programs(bundle, plan, request_, presets));
        for (const NamedLayout& named : plan.layouts) {
            if (named.layout) bundle.add_layout(*named.layout);
        }
        report(warnings_.sorted());
        if (std::ranges::count(outcome_.diagnostics, Severity::error, &Diagnostic::severity) != 0) return;

        report(write_outputs(std::move(bundle), request_, outcome_.dependencies, spill_store_));
        // Only now, since a save from here on is newer than the pack.
        report(mark_out_of_date(request_, outcome_.find_changes()));
        outcome_.succeeded = true;
    }

    Bundle join_assets(std::span<const Job> jobs, std::vector<CookedAsset> assets) {
        Bundle bundle;
        for (std::size_t at = 0; at < jobs.size(); ++at) {
            CookedAsset& asset = assets[at];
            if (jobs[at].only_if_unused && is_secondary_image_file(jobs[at].path))
                demote_errors_to_notes(asset.diagnostics);
            report(asset.diagnostics);
            if (asset.bundle) bundle.append(*std::move(asset.bundle));
        }
        return bundle;
    }

    /// Variants of one shader tend to say the same, which is said once.
    void report(std::vector<Diagnostic> diagnostics) {
        for (Diagnostic& diagnostic : diagnostics) {
            if (request_.strict && diagnostic.severity == Severity::warning)
                diagnostic = {Severity::error, diagnostic.where, diagnostic.message + " [--strict]"};
            if (reported_.insert(to_string(diagnostic)).second) outcome_.diagnostics.push_back(std::move(diagnostic));
        }
    }

    const CookRequest request_;
    SpillStore::BackingFiles backing_files_;
    ProgressCounter progress_;
    Warnings warnings_;
    SpillStore spill_store_;
    Cache cache_;
    AssetCooker cooker_;
    CookOutcome outcome_;
    std::set<std::string> reported_;
};

}  // namespace

CookOutcome cook(const CookRequest& request, const std::function<void(const Progress&)>& report) {
    std::optional<CookOutcome> outcome = Cook(request, report, SpillStore::BackingFiles::trusted).run();
    if (!outcome) outcome = Cook(request, report, SpillStore::BackingFiles::copied).run();
    return *std::move(outcome);
}

}  // namespace kiln::cooker
