// What a pack offers to choose from.
#pragma once

#include <vector>

#include <kiln/pack.hpp>

#include "examples/viewer/scene/settings.hpp"

namespace viewer {

using Names = std::vector<std::string>;

inline const Names face_names = {"+x", "-x", "+y", "-y", "+z", "-z"};
inline const Names channel_names = {"all", "rgb", "r", "g", "b", "a"};

template <class Record>
Names names_of(const kiln::Pack& pack, const kiln::Table<Record>& records) {
    Names names;
    for (const Record& record : records) names.emplace_back(pack.text(record.name));
    return names;
}

/// By name, or else by number. Nothing stands for the first.
std::optional<std::uint32_t> find_name(const Names& names, const std::string& wanted);

/// The same, but throws an error that lists the names. `kind` is what they name.
std::uint32_t choose(std::string_view kind, const Names& names, const std::string& wanted);

/// A few of them, in quotes and safe to print.
std::string listed(const Names& names);

/// The indices of the chosen models that have meshes to draw, or collision meshes.
std::vector<std::uint32_t> shown_models(const kiln::Pack& pack, const std::string& model);

/// What those models have between them.
struct Offers {
    Offers(const kiln::Pack& pack, const std::string& model);

    Names clips;  ///< One that has no name is there by its number.
    Names variants;
    std::uint32_t lod_count = 0;
    bool has_meshes = false;
    bool has_meshlets = false;
    bool has_collision = false;
};

/// Of an array, or the slices of a volume's level.
int layer_count(const kiln::TextureRecord& texture, int level);

/// Turns to a pack's textures or collision meshes where it has nothing else. Throws for a choice that would show
/// nothing.
Choices checked(const kiln::Pack& pack, Choices choices, bool needs_clip = false);

}  // namespace viewer
