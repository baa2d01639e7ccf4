// Opening models and images that are not yet cooked.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "examples/viewer/sources/cooker_process.hpp"

namespace viewer {

namespace fs = std::filesystem;

/// From UTF-8.
fs::path path_of(const std::string& text);

/// Whether it is meant as a pack, even if it is damaged.
bool is_pack(const fs::path& path);

/// A pack in a temporary folder, which the cooker writes.
class CookedSources {
public:
    /// `viewer` is this program, beside which the cooker lies.
    explicit CookedSources(const fs::path& viewer);
    ~CookedSources();

    /// Runs `kiln cook` with these arguments, and returns the pack once it is there. If it `follows_edits`, the cooker
    /// goes on running, and a cook that fails is tried again when a file is saved. Otherwise that throws.
    fs::path cook(std::vector<std::string> arguments, bool follows_edits);

    /// Returns a pack with the environment of a panorama.
    fs::path cook_environment(const fs::path& panorama);

private:
    fs::path cooker_;
    fs::path folder_;
    std::vector<std::unique_ptr<CookerProcess>> cooks_;
};

}  // namespace viewer
