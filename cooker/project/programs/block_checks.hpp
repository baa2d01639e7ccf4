#pragma once

#include "cooker/pack/bundle.hpp"

namespace kiln::cooker {

/// How two stages' members of one block differ, as words for a message. One stage may leave members out. But where two
/// declare the same bytes or the same name, they must agree.
std::optional<std::string> compare_blocks(const Bundle& bundle, Range first, Range second);

}  // namespace kiln::cooker
