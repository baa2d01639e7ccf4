#pragma once

#include "cooker/import/fbx/document.hpp"

namespace kiln::cooker::fbx {

/// The properties that an artist has added to an object, as JSON. Empty if there are none.
std::string extras_of(const Object& object);

}  // namespace kiln::cooker::fbx
