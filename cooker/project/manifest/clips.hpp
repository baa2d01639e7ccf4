// A manifest's `[[clips]]`.
#pragma once

#include "cooker/project/plan/plan.hpp"

namespace kiln::cooker {

struct ClipsEntry {
    Location where;
    std::vector<fs::path> files;  ///< From the manifest's folder, as `model` is.
    std::string model;
    std::string root_motion;
};

/// Adds a job for each file, and takes out any that would cook one of those files as a model. The model's own file
/// needs a job only for root motion. The manifest's own jobs start at `first_job`.
void plan_clips(std::span<const ClipsEntry> entries, std::size_t first_job, Plan& plan, Warnings& warnings);

}  // namespace kiln::cooker
