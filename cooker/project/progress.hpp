#pragma once

#include <functional>
#include <mutex>
#include <optional>
#include <string_view>

namespace kiln::cooker {

struct Progress {
    std::size_t done;
    std::size_t total;
    std::string_view name;  ///< Of the asset that has just been finished, or of an image that is being encoded.
    bool was_cached = false;
    std::optional<double> encoded_share;  ///< Set for such an image.
};

/// Counts assets, and reports on them one at a time. Thread-safe.
class ProgressCounter {
public:
    /// `report` may be empty.
    explicit ProgressCounter(const std::function<void(const Progress&)>& report) : report_(report) {}

    void expect(std::size_t count) {
        const std::lock_guard lock(mutex_);
        total_ += count;
    }

    /// An asset that failed is counted, but not reported.
    void finish(std::string_view name, bool succeeded, bool was_cached) {
        const std::lock_guard lock(mutex_);
        ++done_;
        if (report_ && succeeded) report_({done_, total_, name, was_cached});
    }

    void encode(std::string_view image, double share) {
        const std::lock_guard lock(mutex_);
        if (report_) report_({done_, total_, image, false, share});
    }

private:
    const std::function<void(const Progress&)>& report_;
    std::mutex mutex_;
    std::size_t done_ = 0;
    std::size_t total_ = 0;
};

}  // namespace kiln::cooker
