#include "cooker/project/cook.hpp"

#include "cooker/base/parallel.hpp"
#include "cooker/files/output.hpp"
#include "cooker/generate/cpp_header.hpp"
#include "cooker/generate/depfile.hpp"
#include "cooker/pack/pack_writer.hpp"
#include "cooker/project/programs/programs.hpp"
#include "cooker/texture/read/read.hpp"

namespace kiln::cooker {
namespace {

void excuse(std::vector<Diagnostic>& diagnostics) {
    for (Diagnostic& diagnostic : diagnostics) {
        if (diagnostic.severity == Severity::error)
            diagnostic = {Severity::note, diagnostic.where, "skipped: " + diagnostic.message};
    }
}

class Cook {
public:
    Cook(const CookRequest& request, const std::function<void(const Progress&)>& report)
        : request_(request),
          report_(report),
          cache_(request.cache, warnings_),
          cooker_(request.rules, request.compression, request.cache.empty() ? nullptr : &cache_,
                  [this](std::string_view name, double share) { report_encoding(name, share); }) {}

    CookOutcome run() {
        try {
            Plan plan = make_plan(request_, cooker_);
            add(plan.diagnostics);
            outcome_.dependencies.merge(plan.dependencies);
            Bundle bundle = cook_assets(plan.jobs);
            add(add_programs(bundle, plan, request_));
            for (const Layout& layout : plan.layouts) bundle.add_layout(layout);
            cache_.evict(request_.cache_size);
            add(warnings_.sorted());
            if (std::ranges::count(outcome_.diagnostics, Severity::error, &Diagnostic::severity) == 0)
                write_outputs(std::move(bundle));
        } catch (const std::exception&) {
            add(current_errors({request_.output}));
        }
        return std::move(outcome_);
    }

private:
    /// Variants of one shader tend to say the same, which is said once.
    void add(std::vector<Diagnostic> diagnostics) {
        for (Diagnostic& diagnostic : diagnostics) {
            if (request_.strict && diagnostic.severity == Severity::warning) diagnostic.severity = Severity::error;
            if (said_.insert(to_string(diagnostic)).second) outcome_.diagnostics.push_back(std::move(diagnostic));
        }
    }

    void report_encoding(std::string_view name, double share) {
        const std::lock_guard lock(mutex_);
        if (report_) report_({done_, total_, name, false, share});
    }

    /// Cooks the chosen jobs into their places in `assets`. Large files go first, so that the threads end together.
    /// Ahead of them goes the newest, which is the likeliest to miss the cache.
    void cook_some(std::span<const Job> jobs, std::span<CookedAsset> assets,
                   const std::function<bool(const Job&)>& is_chosen) {
        std::vector<std::pair<std::uintmax_t, std::size_t>> order;
        for (std::size_t at = 0; at < jobs.size(); ++at) {
            std::error_code ignored;
            if (is_chosen(jobs[at])) order.emplace_back(fs::file_size(jobs[at].path, ignored), at);
        }
        std::ranges::stable_sort(order, std::greater(), [](const auto& entry) { return entry.first; });
        if (!request_.cache.empty() && !order.empty()) {
            const auto newest = std::ranges::max_element(order, {}, [&](const auto& entry) {
                std::error_code ignored;
                return fs::last_write_time(jobs[entry.second].path, ignored);
            });
            std::rotate(order.begin(), newest, newest + 1);
        }
        total_ += order.size();
        parallel_for(order.size(), [&](std::size_t turn) {
            const std::size_t at = order[turn].second;
            assets[at] = cooker_.cook(jobs[at]);
            const std::lock_guard lock(mutex_);
            std::ranges::set_difference(assets[at].dependencies, assets[at].supplements, std::back_inserter(claimed_));
            outcome_.dependencies.merge(assets[at].dependencies);
            ++done_;
            if (report_ && assets[at].bundle) report_({done_, total_, jobs[at].name, assets[at].was_cached});
        });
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
            if (jobs[at].only_if_unused && is_secondary_image_file(jobs[at].path)) excuse(asset.diagnostics);
            add(asset.diagnostics);
            if (asset.bundle) bundle.append(*std::move(asset.bundle));
        }
        return bundle;
    }

    void refuse_to_overwrite_sources() const {
        std::set<fs::path> outputs;
        for (const fs::path* output : {&request_.output, &request_.header, &request_.depfile}) {
            if (output->empty()) continue;
            if (!outputs.insert(fs::weakly_canonical(fs::absolute(*output))).second)
                fail({*output}, "two outputs have this one name");
            for (const fs::path& source : fs::is_regular_file(*output) ? outcome_.dependencies : std::set<fs::path>()) {
                std::error_code ignored;
                if (fs::equivalent(source, *output, ignored))
                    fail({*output}, "this file is an input, and will not be overwritten; name another output");
            }
        }
    }

    /// The pack comes last, since a build system takes a new pack to mean that all is done.
    void write_outputs(Bundle bundle) {
        refuse_to_overwrite_sources();
        const std::string header =
            request_.header.empty() ? "" : generate_header(bundle, to_utf8(request_.header.stem()));
        encode_small_blocks(bundle, request_.compression);
        const PackImage image = build_pack(std::move(bundle));
        if (!request_.header.empty()) write_if_changed(request_.header, header);
        if (!request_.depfile.empty()) {
            const std::set<fs::path>& read = outcome_.dependencies;
            const std::set<fs::path> listed =
                request_.depfile_links.empty() ? read : link_awkward_paths(read, request_.depfile_links);
            write_file(request_.depfile, bytes_of(generate_depfile(request_.output, listed)));
        }
        write_file(request_.output, image.spans());
        // The pack's own folder may be a dependency, and putting the pack there has just made that folder newer.
        const fs::file_time_type folder_time = fs::last_write_time(fs::absolute(request_.output).parent_path());
        std::error_code ignored;
        if (folder_time > fs::last_write_time(request_.output))
            fs::last_write_time(request_.output, folder_time, ignored);
        outcome_.succeeded = true;
    }

    const CookRequest& request_;
    const std::function<void(const Progress&)>& report_;
    Warnings warnings_;
    Cache cache_;
    AssetCooker cooker_;
    CookOutcome outcome_;
    std::vector<fs::path> claimed_;  ///< Files that are part of an asset, and so none of their own.
    std::set<std::string> said_;
    std::mutex mutex_;
    std::size_t done_ = 0;
    std::size_t total_ = 0;
};

}  // namespace

CookOutcome cook(const CookRequest& request, const std::function<void(const Progress&)>& report) {
    return Cook(request, report).run();
}

}  // namespace kiln::cooker
