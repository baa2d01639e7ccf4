# What the cooker needs, beyond the runtime's dependencies.
include(CheckCXXSourceCompiles)
include("${CMAKE_CURRENT_LIST_DIR}/find_library.cmake")

find_package(CLI11 CONFIG REQUIRED)
find_package(fmt CONFIG REQUIRED)
find_package(glm CONFIG REQUIRED)
if(NOT WIN32)
    find_package(Iconv REQUIRED)
endif()
find_package(nlohmann_json CONFIG REQUIRED)
find_package(simdjson CONFIG REQUIRED)
find_package(SPIRV-Tools CONFIG REQUIRED)
if(NOT TARGET SPIRV-Tools-opt)
    find_package(SPIRV-Tools-opt CONFIG REQUIRED)
endif()
find_package(glslang CONFIG REQUIRED)
add_library(kiln_glslang INTERFACE)
target_link_libraries(kiln_glslang INTERFACE
    glslang::glslang $<TARGET_NAME_IF_EXISTS:glslang::SPIRV> glslang::glslang-default-resource-limits)

# A static library, where there is one, makes the command quicker to start. Of Highway, only the headers are used.
kiln_find(deflate PACKAGES libdeflate TARGETS libdeflate::libdeflate_static libdeflate::libdeflate_shared
    libdeflate::libdeflate HEADER libdeflate.h LIBRARIES libdeflate.a deflate)
kiln_find(highway HEADER hwy/highway.h)
kiln_find(lz4 PACKAGES lz4 TARGETS LZ4::lz4_static LZ4::lz4_shared lz4::lz4 HEADER lz4hc.h LIBRARIES liblz4.a lz4)
kiln_find(spirv_cross PACKAGES spirv_cross_core spirv-cross TARGETS spirv-cross-core spirv-cross::spirv-cross)
kiln_find(toml PACKAGES tomlplusplus TARGETS tomlplusplus::tomlplusplus HEADER toml++/toml.h)
kiln_find(utf8proc PACKAGES utf8proc TARGETS utf8proc::utf8proc HEADER utf8proc.h LIBRARIES libutf8proc.a utf8proc)

kiln_find(assimp OPTION KILN_WITH_ASSIMP PACKAGES assimp TARGETS assimp::assimp)
kiln_find(astcenc OPTION KILN_WITH_ASTC PACKAGES astcenc TARGETS astcenc::astcenc HEADER astcenc.h
    LIBRARIES astcenc astcenc-native-static astcenc-sse4.1-static astcenc-sse2-static astcenc-neon-static
        astcenc-shared astcenc-sse4.1-shared astcenc-sse2-shared astcenc-neon-shared astcenc-native-shared astcenc-avx2-shared
        astcenc-none-shared)
kiln_find(draco OPTION KILN_WITH_DRACO PACKAGES draco TARGETS draco::draco_static draco::draco)
kiln_find(openexr OPTION KILN_WITH_OPENEXR PACKAGES OpenEXR TARGETS OpenEXR::OpenEXR)
kiln_find(webp OPTION KILN_WITH_WEBP PACKAGES WebP TARGETS WebP::webp HEADER webp/decode.h LIBRARIES webp)
# CMake has modules for these, which vcpkg and Conan hook into.
find_package(CURL 7.87 QUIET)
find_package(JPEG QUIET)
find_package(TIFF 4.5 QUIET)
kiln_find(curl OPTION KILN_WITH_CURL TARGETS CURL::libcurl)
kiln_find(jpeg OPTION KILN_WITH_JPEG TARGETS JPEG::JPEG)
kiln_find(tiff OPTION KILN_WITH_TIFF TARGETS TIFF::TIFF)
include("${CMAKE_CURRENT_LIST_DIR}/basis.cmake")
configure_file(cooker/base/features.hpp.in generated/cooker/base/features.hpp)

block()
    set(CMAKE_CXX_STANDARD 20)
    check_cxx_source_compiles("#include <version>\nint main() { return __cpp_lib_to_chars == 0; }" KILN_HAS_FROM_CHARS)
endblock()
if(NOT KILN_HAS_FROM_CHARS)
    kiln_find(fast_float HEADER fast_float/fast_float.h)
endif()

include("${CMAKE_CURRENT_LIST_DIR}/stb.cmake")
