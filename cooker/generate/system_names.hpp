// Names in lower case that the system's headers take, and that a user's file may well have too.
#pragma once

#include <string>

namespace kiln::cooker {

/// Such as `st_mtime`.
bool is_system_macro(std::string_view name);

/// For a global name such as `time`: a condition for `#if` that holds once the header which declares it has been
/// included. Empty for any other name.
std::string declared_by_system_if(std::string_view name);

}  // namespace kiln::cooker
