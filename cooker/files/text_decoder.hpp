#pragma once

#include "cooker/base/bytes.hpp"

namespace kiln::cooker {

/// Text as UTF-8 with no byte-order mark, whose lines end in LF or CR LF. It accepts UTF-8, UTF-16 and UTF-32, and
/// takes unmarked text that is not valid UTF-8 for Windows-1252. Text that is already in that form is not copied.
SharedBytes decode_text(SharedBytes bytes);

/// The same, for a name that a library or the file system handed over.
std::string to_valid_utf8(std::string_view text);

}  // namespace kiln::cooker
