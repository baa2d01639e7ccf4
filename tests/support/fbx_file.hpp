#pragma once

#include <cstdint>
#include <string>

namespace kiln::test {

/// The same FBX document as a binary file of this version. Arrays of more than eight numbers are deflated.
std::string to_binary_fbx(const std::string& text, std::uint32_t version = 7500, bool is_big_endian = false);

}  // namespace kiln::test
