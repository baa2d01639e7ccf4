# The sanitizer builds include this to compile sooner. Other builds do not, so a missing include still shows there.
function(kiln_precompile_headers)
    set(headers <algorithm> <array> <atomic> <filesystem> <functional> <map> <memory> <mutex> <optional> <set> <span>
        <string> <unordered_map> <variant> <vector> <fmt/format.h> <glm/glm.hpp>)
    target_precompile_headers(kiln_cooker PRIVATE ${headers})
    target_precompile_headers(kiln_tests PRIVATE ${headers} <gmock/gmock.h> <gtest/gtest.h>)
endfunction()
cmake_language(DEFER CALL kiln_precompile_headers)
