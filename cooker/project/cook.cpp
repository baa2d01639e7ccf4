#include "cooker/project/cook.hpp"

#include "cooker/base/threads/parallel.hpp"
#include "cooker/files/output.hpp"
#include "cooker/generate/depfile.hpp"
#include "cooker/kinds/kind.hpp"
#include "cooker/pack/compress/chunk_packing.hpp"
#include "cooker/pack/pack_writer.hpp"
#include "cooker/project/programs/programs.hpp"
#include "cooker/project/resolve_layouts.hpp"
#include "cooker/texture/read/read.hpp"

namespace kiln::cooker {
namespace {

void demote_errors_to_notes(std::vector<Diagnostic>& diagnostics) {
    for (Diagnostic& diagnostic : diagnostics) {
        if (diagnostic.severity == Severity::error)
            diagnostic = {Severity::note, diagnostic.where, "skipped: " + diagnostic.message};
    }
}

class Cook {
public:
    Cook(const CookRequest& request, const std::function<void(const Progress&)>& report,
         SpillStore::BackingFiles backing_files)
        : request_(request),
          report_(report),
          backing_files_(backing_files),
          spill_store_(request.output, backing_files, request.memory_budget),
          cache_(request.cache, request.remote, spill_store_, warnings_),
          cooker_(request.rules, request.compression, cache_, spill_store_,
                  [this](std::string_view name, double share) { report_encoding(name, share); }) {}

    /// Empty if a cache entry that it counted on has turned out to be damaged or gone.
    std::optional<CookOutcome> run() {
        try {
            Plan plan = make_plan(request_);
            resolve_layouts(plan, cooker_);
            add(plan.diagnostics);
            outcome_.dependencies.merge(plan.dependencies);
            check_outputs({request_.inputs.begin(), request_.inputs.end()});
            Bundle bundle = cook_assets(plan.jobs);
            add(add_programs(bundle, plan, request_));
            for (const NamedLayout& named : plan.layouts) {
                if (named.layout) bundle.add_layout(*named.layout);
            }
            add(warnings_.sorted());
            if (std::ranges::count(outcome_.diagnostics, Severity::error, &Diagnostic::severity) == 0)
                write_outputs(std::move(bundle));
        } catch (const BackingFileError&) {
            if (backing_files_ == SpillStore::BackingFiles::trusted) return std::nullopt;
            add(current_errors({request_.output}));
        } catch (const std::exception&) {
            add(current_errors({request_.output}));
        }
        cache_.finish(request_.cache_size);
        add(warnings_.sorted());
        return std::move(outcome_);
    }

private:
    /// Variants of one shader tend to say the same, which is said once.
    void add(std::vector<Diagnostic> diagnostics) {
        for (Diagnostic& diagnostic : diagnostics) {
            if (request_.strict && diagnostic.severity == Severity::warning)
                diagnostic = {Severity::error, diagnostic.where, diagnostic.message + " [--strict]"};
            if (reported_.insert(to_string(diagnostic)).second) outcome_.diagnostics.push_back(std::move(diagnostic));
        }
    }

    void report_encoding(std::string_view name, double share) {
        const std::lock_guard lock(mutex_);
        if (report_) report_({done_, total_, name, false, share});
    }

    /// Large files go first, so that the threads end together. Ahead of them goes the newest, which is the likeliest to
    /// miss the cache.
    std::vector<std::size_t> choose_order(std::span<const Job> jobs, const std::function<bool(const Job&)>& is_chosen) {
        std::vector<std::size_t> order;
        std::vector<FileStatus> files(jobs.size());
        for (std::size_t at = 0; at < jobs.size(); ++at) {
            if (!is_chosen(jobs[at])) continue;
            order.push_back(at);
            files[at] = status_of(jobs[at].path);
        }
        std::ranges::stable_sort(order, std::greater(), [&](std::size_t at) { return files[at].size; });
        if (cache_.is_on() && !order.empty()) {
            const auto newest = std::ranges::max_element(order, {}, [&](std::size_t at) { return files[at].time; });
            std::rotate(order.begin(), newest, newest + 1);
        }
        return order;
    }

    void accept(const Job& job, CookedAsset asset, CookedAsset& place) {
        const std::lock_guard lock(mutex_);
        std::ranges::set_difference(asset.dependencies, asset.optional_images, std::back_inserter(claimed_));
        outcome_.dependencies.merge(asset.dependencies);
        ++done_;
        if (report_ && asset.bundle) report_({done_, total_, job.name, asset.was_cached});
        place = std::move(asset);
    }

    /// Cooks the chosen jobs into their places in `assets`.
    void cook_some(std::span<const Job> jobs, std::span<CookedAsset> assets,
                   const std::function<bool(const Job&)>& is_chosen) {
        std::vector<std::size_t> order = choose_order(jobs, is_chosen);
        total_ += order.size();
        const auto for_each_job = [&](const auto& work) {
            parallel_for(order.size(), [&](std::size_t turn) { work(jobs[order[turn]], assets[order[turn]]); });
        };
        if (request_.remote.url.empty())
            return for_each_job([&](const Job& job, CookedAsset& place) { accept(job, cooker_.cook(job), place); });

        // Asking a server is mostly waiting, so it has threads of its own, however few may cook.
        with_threads(RemoteCache::connections, [&] {
            for_each_job([&](const Job& job, CookedAsset& place) {
                if (std::optional<CookedAsset> found = cooker_.find_in_cache(job))
                    accept(job, *std::move(found), place);
            });
        });
        std::erase_if(order, [&](std::size_t at) { return assets[at].was_cached; });
        for_each_job([&](const Job& job, CookedAsset& place) { accept(job, cooker_.cook_uncached(job), place); });
    }

    Bundle cook_assets(std::span<const Job> jobs) {
        std::vector<CookedAsset> assets(jobs.size());
        claimed_.assign(outcome_.dependencies.begin(), outcome_.dependencies.end());
        cook_some(jobs, assets, [](const Job& job) { return !job.only_if_unused; });
        std::set<fs::path> used;
        for (const fs::path& path : claimed_) used.insert(fs::absolute(path).lexically_normal());
        cook_some(jobs, assets, [&](const Job& job) {
            return job.only_if_unused && !used.contains(fs::absolute(job.path).lexically_normal());
        });

        Bundle bundle;
        for (std::size_t at = 0; at < jobs.size(); ++at) {
            CookedAsset& asset = assets[at];
            if (jobs[at].only_if_unused && is_secondary_image_file(jobs[at].path))
                demote_errors_to_notes(asset.diagnostics);
            add(asset.diagnostics);
            if (asset.bundle) bundle.append(*std::move(asset.bundle));
        }
        return bundle;
    }

    /// Runs before the work, so that a slip costs no time, and after it, when all inputs are known.
    void check_outputs(const std::set<fs::path>& inputs) const {
        refuse_to_overwrite(request_.outputs(), inputs);
        refuse_to_overwrite_source(request_.output);
    }

    void write_depfile() const {
        std::set<fs::path> listed = outcome_.dependencies;
        if (!request_.depfile_links.empty()) listed = link_unescapable_paths(listed, request_.depfile_links);
        if (!request_.depfile_rest.empty()) {
            write_if_changed(request_.depfile_rest, take_unescapable_paths(listed));
            // CMake turns a rule with no prerequisites into an empty file, which Ninja takes for a missing one.
            if (listed.empty()) listed.insert(request_.depfile_rest);
        }
        write_file(request_.depfile, bytes_of(generate_depfile(request_.output, listed)));
    }

    /// The pack comes last, since a build system takes a new pack to mean that all is done.
    void write_outputs(Bundle bundle) {
        check_outputs(outcome_.dependencies);
        const GeneratedHeaders headers(bundle, request_.headers);
        add(headers.notes);
        pack_small_groups(bundle, request_.compression, spill_store_);
        const PackImage image = build_pack(std::move(bundle), spill_store_);
        headers.write();
        if (!request_.depfile.empty()) write_depfile();
        image.write(request_.output);
        // The pack's own folder may be a dependency, and putting the pack there has just made that folder newer.
        const FileTime folder_time = status_of(fs::absolute(request_.output).parent_path()).time;
        if (folder_time > status_of(request_.output).time) set_file_time(request_.output, folder_time);
        outcome_.succeeded = true;
    }

    const CookRequest& request_;
    const std::function<void(const Progress&)>& report_;
    Warnings warnings_;
    SpillStore::BackingFiles backing_files_;
    SpillStore spill_store_;
    Cache cache_;
    AssetCooker cooker_;
    CookOutcome outcome_;
    std::vector<fs::path> claimed_;  ///< Files that are part of an asset, and so none of their own.
    std::set<std::string> reported_;
    std::mutex mutex_;
    std::size_t done_ = 0;
    std::size_t total_ = 0;
};

}  // namespace

void refuse_to_overwrite_source(const fs::path& output) {
    if (kind_of_source(output) == nullptr) return;
    const Result<File> file = File::open(output);
    if (!file || file->size() == 0) return;
    const std::optional<SharedBytes> start = read_part(*file, 0, pack_magic.size());
    if (!start || !std::ranges::equal(as_text(start->span), pack_magic))
        fail({output}, "this file looks like a source, and will not be overwritten; name another output");
}

CookOutcome cook(const CookRequest& request, const std::function<void(const Progress&)>& report) {
    std::optional<CookOutcome> outcome = Cook(request, report, SpillStore::BackingFiles::trusted).run();
    if (!outcome) outcome = Cook(request, report, SpillStore::BackingFiles::copied).run();
    return *std::move(outcome);
}

}  // namespace kiln::cooker
