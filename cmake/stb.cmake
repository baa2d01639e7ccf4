# stb is compiled from its headers, even where a system has built it into a library. Debian's libstb of September 2025
# leaves every other row of a Radiance file black, unless the file is run-length encoded.
find_path(KILN_STB_INCLUDE_DIR stb_image.h PATH_SUFFIXES stb REQUIRED)
file(CONFIGURE OUTPUT stb.c CONTENT [[
#define STB_IMAGE_IMPLEMENTATION
#define STB_IMAGE_WRITE_IMPLEMENTATION
#include <stb_image.h>
#include <stb_image_write.h>
]])
add_library(kiln_stb STATIC "${CMAKE_CURRENT_BINARY_DIR}/stb.c")
set_target_properties(kiln_stb PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
target_compile_options(kiln_stb PRIVATE ${kiln_flags_foreign_code} ${kiln_flags_sections} ${kiln_flags_lightly_optimized})
# Bad data must fail and not abort.
target_compile_definitions(kiln_stb PRIVATE NDEBUG)
target_include_directories(kiln_stb SYSTEM PUBLIC "${KILN_STB_INCLUDE_DIR}")
