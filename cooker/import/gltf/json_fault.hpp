#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace kiln::cooker::gltf {

struct JsonFault {
    std::uint32_t line = 0;
    std::string cause;  ///< Empty if no fault was found.
};

JsonFault find_json_fault(std::string_view text);

}  // namespace kiln::cooker::gltf
