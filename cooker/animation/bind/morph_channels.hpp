#pragma once

#include "cooker/model/model.hpp"

namespace kiln::cooker {

/// The clip's channels of morph weights, for the target's nodes. Morph targets pair up by name, or in order where a
/// side has no names. `matches` has the source's node for each of the target's. `unmatched` gains the names of the
/// clip's other morph targets.
std::vector<Channel> bind_morph_channels(const Clip& clip, const Model& source, const Model& target,
                                         std::span<const std::uint32_t> matches, std::set<std::string_view>& unmatched);

}  // namespace kiln::cooker
