// Jobs run in two rounds. An image in a folder is an asset only if nothing else uses it, which the first round shows.
#include "cooker/project/schedule.hpp"

#include "cooker/base/threads/parallel.hpp"

namespace kiln::cooker {
namespace {

class Scheduler {
public:
    Scheduler(const Plan& plan, const CookRequest& request, AssetCooker& cooker, ProgressCounter& progress,
              std::set<fs::path>& dependencies)
        : jobs_(plan.jobs),
          request_(request),
          cooker_(cooker),
          progress_(progress),
          dependencies_(dependencies),
          assets_(plan.jobs.size()),
          claimed_(plan.dependencies.begin(), plan.dependencies.end()) {}

    std::vector<CookedAsset> run() {
        cook_round([](const Job& job) { return !job.only_if_unused; });
        std::set<fs::path> used;
        for (const fs::path& path : claimed_) used.insert(fs::absolute(path).lexically_normal());
        cook_round([&](const Job& job) {
            return job.only_if_unused && !used.contains(fs::absolute(job.path).lexically_normal());
        });
        return std::move(assets_);
    }

private:
    /// Large files go first, so that the threads end together. Ahead of them goes the newest, which is the likeliest to
    /// miss a cache.
    std::vector<std::size_t> choose_order(const std::function<bool(const Job&)>& is_chosen) const {
        std::vector<std::size_t> order;
        std::vector<FileStatus> files(jobs_.size());
        for (std::size_t at = 0; at < jobs_.size(); ++at) {
            if (!is_chosen(jobs_[at])) continue;
            order.push_back(at);
            files[at] = status_of(jobs_[at].path);
        }
        std::ranges::stable_sort(order, std::greater(), [&](std::size_t at) { return files[at].size; });
        const bool has_cache = !request_.cache.empty() || !request_.remote.url.empty();
        if (has_cache && !order.empty()) {
            const auto newest = std::ranges::max_element(order, {}, [&](std::size_t at) { return files[at].time; });
            std::rotate(order.begin(), newest, newest + 1);
        }
        return order;
    }

    void accept(std::size_t job, CookedAsset asset) {
        const std::lock_guard lock(mutex_);
        std::ranges::set_difference(asset.dependencies, asset.optional_images, std::back_inserter(claimed_));
        dependencies_.merge(std::exchange(asset.dependencies, {}));
        progress_.finish(jobs_[job].name, asset.bundle.has_value(), asset.was_cached);
        assets_[job] = std::move(asset);
    }

    void cook_round(const std::function<bool(const Job&)>& is_chosen) {
        std::vector<std::size_t> order = choose_order(is_chosen);
        progress_.expect(order.size());
        const auto for_each_job = [&](const auto& work) {
            parallel_for(order.size(), [&](std::size_t turn) { work(order[turn]); });
        };
        if (request_.remote.url.empty())
            return for_each_job([&](std::size_t at) { accept(at, cooker_.cook(jobs_[at])); });

        // Asking a server is mostly waiting, so it has threads of its own, however few may cook.
        with_threads(RemoteCache::connections, [&] {
            for_each_job([&](std::size_t at) {
                if (std::optional<CookedAsset> found = cooker_.find_in_cache(jobs_[at])) accept(at, *std::move(found));
            });
        });
        std::erase_if(order, [&](std::size_t at) { return assets_[at].was_cached; });
        for_each_job([&](std::size_t at) { accept(at, cooker_.cook_uncached(jobs_[at])); });
    }

    std::span<const Job> jobs_;
    const CookRequest& request_;
    AssetCooker& cooker_;
    ProgressCounter& progress_;

    std::mutex mutex_;
    std::set<fs::path>& dependencies_;
    std::vector<CookedAsset> assets_;
    std::vector<fs::path> claimed_;  ///< Files that are part of an asset, and so none of their own.
};

}  // namespace

std::vector<CookedAsset> cook_jobs(const Plan& plan, const CookRequest& request, AssetCooker& cooker,
                                   ProgressCounter& progress, std::set<fs::path>& dependencies) {
    return Scheduler(plan, request, cooker, progress, dependencies).run();
}

}  // namespace kiln::cooker
