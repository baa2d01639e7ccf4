# What the cooker needs, beyond the runtime's dependencies.

find_package(assimp CONFIG REQUIRED)
find_package(astcenc CONFIG REQUIRED)
find_package(CLI11 CONFIG REQUIRED)
find_package(draco CONFIG REQUIRED)
find_package(fmt CONFIG REQUIRED)
find_package(glm CONFIG REQUIRED)
find_package(JPEG REQUIRED)
find_package(OpenEXR CONFIG REQUIRED)
find_package(SPIRV-Tools CONFIG REQUIRED)
find_package(SPIRV-Tools-opt CONFIG REQUIRED)
find_package(glslang CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(simdjson CONFIG REQUIRED)
find_package(spirv_cross_core CONFIG REQUIRED)
find_package(TIFF 4.5 REQUIRED)
find_package(tomlplusplus CONFIG REQUIRED)

# The static library, where there is one, makes the command quicker to start.
add_library(kiln_draco INTERFACE)
target_link_libraries(kiln_draco INTERFACE $<IF:$<TARGET_EXISTS:draco::draco_static>,draco::draco_static,draco::draco>)

add_library(kiln_glslang INTERFACE)
target_link_libraries(kiln_glslang INTERFACE glslang::glslang glslang::SPIRV glslang::glslang-default-resource-limits)

add_library(kiln_spirv_cross INTERFACE)
target_link_libraries(kiln_spirv_cross INTERFACE spirv-cross-core)

# Only Highway's headers are used.
find_path(KILN_HIGHWAY_INCLUDE_DIR hwy/highway.h REQUIRED)

# Debian's libdeflate has no CMake package.
find_path(KILN_DEFLATE_INCLUDE_DIR libdeflate.h REQUIRED)
find_library(KILN_DEFLATE_LIBRARY NAMES libdeflate.a deflate REQUIRED)
add_library(kiln_deflate INTERFACE)
target_include_directories(kiln_deflate SYSTEM INTERFACE "${KILN_DEFLATE_INCLUDE_DIR}")
target_link_libraries(kiln_deflate INTERFACE "${KILN_DEFLATE_LIBRARY}")

# Nor has its libwebp.
find_path(KILN_WEBP_INCLUDE_DIR webp/decode.h REQUIRED)
find_library(KILN_WEBP_LIBRARY webp REQUIRED)
add_library(kiln_webp INTERFACE)
target_include_directories(kiln_webp SYSTEM INTERFACE "${KILN_WEBP_INCLUDE_DIR}")
target_link_libraries(kiln_webp INTERFACE "${KILN_WEBP_LIBRARY}")

# Debian builds stb into a library. Other packagings have only the headers.
find_path(KILN_STB_INCLUDE_DIR stb_image.h PATH_SUFFIXES stb REQUIRED)
find_library(KILN_STB_LIBRARY stb)
if(KILN_STB_LIBRARY)
    add_library(kiln_stb INTERFACE)
    target_link_libraries(kiln_stb INTERFACE "${KILN_STB_LIBRARY}")
else()
    file(CONFIGURE OUTPUT stb.c CONTENT [[
#define STB_DXT_IMPLEMENTATION
#define STB_IMAGE_IMPLEMENTATION
#define STB_IMAGE_WRITE_IMPLEMENTATION
#include <string.h>
#include <stb_dxt.h>
#include <stb_image.h>
#include <stb_image_write.h>
]])
    add_library(kiln_stb STATIC "${CMAKE_CURRENT_BINARY_DIR}/stb.c")
    target_include_directories(kiln_stb SYSTEM PRIVATE "${KILN_STB_INCLUDE_DIR}")
endif()
target_include_directories(kiln_stb SYSTEM INTERFACE "${KILN_STB_INCLUDE_DIR}")
