#pragma once

#include <optional>

#include "cooker/base/bytes.hpp"

namespace kiln::cooker {

/// In either alphabet, with any spaces and padding. Empty if the text has another letter.
std::optional<Bytes> decode_base64(std::string_view text);

}  // namespace kiln::cooker
