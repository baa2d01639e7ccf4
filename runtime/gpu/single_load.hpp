#pragma once

#include "runtime/gpu/upload.hpp"

namespace kiln {

/// Runs a load by itself on the calling thread, through one staging buffer. One that fits the staging budget is one
/// transfer and one submit.
class SingleLoad {
public:
    explicit SingleLoad(Upload& upload) : upload_(upload) {}
    SingleLoad(const SingleLoad&) = delete;
    SingleLoad& operator=(const SingleLoad&) = delete;
    ~SingleLoad();

    /// Call one of these, once. After `record`, this and the upload must live until the commands have run.
    LoadResult run();
    LoadResult record(VkCommandBuffer commands);

private:
    Result<void> reserve_staging();
    void publish();
    Result<void> send(const Transfer& transfer, bool is_last);
    Result<void> send_all();
    [[nodiscard]] bool can_start_over_with_staging(const Error& error) const;
    Result<void> load();

    Upload& upload_;
    std::unique_ptr<UploadContext> context_;
    std::unique_lock<std::timed_mutex> sharing_turn_;
    bool has_final_barrier_run_ = false;
};

}  // namespace kiln
