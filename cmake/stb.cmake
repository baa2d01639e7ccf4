# stb is compiled from its headers, even where a system has built it into a library. Debian unstable's libstb, and the
# copy in its libdraco.a, skip every other row of a Radiance file that is not run-length encoded.
find_path(KILN_STB_INCLUDE_DIR stb_image.h PATH_SUFFIXES stb REQUIRED)
file(CONFIGURE OUTPUT stb.c CONTENT [[
#define STB_IMAGE_IMPLEMENTATION
#define STB_IMAGE_WRITE_IMPLEMENTATION
#include <stb_image.h>
#include <stb_image_write.h>
]])
add_library(kiln_stb_code OBJECT "${CMAKE_CURRENT_BINARY_DIR}/stb.c")
set_target_properties(kiln_stb_code PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
target_compile_options(kiln_stb_code PRIVATE ${kiln_flags_foreign_code} ${kiln_flags_sections} ${kiln_flags_lightly_optimized})
# Bad data must fail and not abort.
target_compile_definitions(kiln_stb_code PRIVATE NDEBUG)
target_include_directories(kiln_stb_code SYSTEM PUBLIC "${KILN_STB_INCLUDE_DIR}")

# An object is linked before all libraries, so none of their copies can take its place.
add_library(kiln_stb INTERFACE)
target_link_libraries(kiln_stb INTERFACE kiln_stb_code $<TARGET_OBJECTS:kiln_stb_code>)
