// When to sample a take, so that linear keys follow its curves.
#pragma once

#include "cooker/import/fbx/takes.hpp"

namespace kiln::cooker::fbx {

/// The take's frames, with the keys of those motions and `other_times` where they lie between frames. Null motions are
/// skipped.
std::vector<double> sample_times(const Document& document, const Take& take, std::span<const Motion* const> motions,
                                 std::vector<double> other_times = {});

/// Adds times where a rotation turns so far between two that blending the short way would go wrong.
std::vector<double> with_fast_spins(const Document& document, std::vector<double> times, const Motion& rotation,
                                    const Placement& rest);

}  // namespace kiln::cooker::fbx
