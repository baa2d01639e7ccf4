// The files of a manifest's `[[clips]]`. Each is cooked and cached by itself, and then joins its model's bundle.
#pragma once

#include <mutex>

#include "cooker/assets/model_options.hpp"
#include "cooker/pack/bundle.hpp"

namespace kiln::cooker {

/// The model that some clips' files are for. It is read when one of them has to be cooked, and kept for the others.
class ClipTarget {
public:
    ClipTarget(std::string asset_name, std::string reference, Location manifest)
        : name(std::move(asset_name)), reference_(std::move(reference)), manifest_(std::move(manifest)) {}

    const std::string name;

    /// In its cooked frame. `sources` gains its files. Thread-safe.
    std::shared_ptr<const Model> read(const ModelOptions& options, Sources& sources);

private:
    std::string reference_;
    Location manifest_;

    std::mutex mutex_;
    std::shared_ptr<const Model> model_;
    std::vector<Lookup> lookups_;
    std::set<fs::path> dependencies_;
};

struct ClipOptions {
    std::shared_ptr<ClipTarget> target;
    std::string root_motion;   ///< A node's name, or empty.
    bool is_of_model = false;  ///< The file is the model's own, whose job then leaves its clips out.
};

/// Gives only clips and their channels, which number nodes as `BoundClip` does. `options` are the model's.
Bundle cook_clips(const SourceFile& file, const ClipOptions& clips, const ModelOptions& options, Sources& sources);

}  // namespace kiln::cooker
