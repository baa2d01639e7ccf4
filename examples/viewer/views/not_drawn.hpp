#pragma once

#include <kiln/pack.hpp>

namespace viewer {

/// What the pack's models have and the viewer leaves out, in words. Empty if there is nothing.
std::string describe_not_drawn(const kiln::Pack& pack);

}  // namespace viewer
