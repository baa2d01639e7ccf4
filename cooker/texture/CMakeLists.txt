# The block formats and their decoders, which the viewer links too.
add_library(kiln_blocks STATIC blocks/bc6h.cpp blocks/bc7.cpp blocks/decode.cpp)
kiln_configure_target(kiln_blocks)
target_link_libraries(kiln_blocks PUBLIC kiln_cooker_runtime glm::glm)

target_sources(kiln_cooker PRIVATE
    compose.cpp
    coverage.cpp
    encode/encode.cpp
    encode/constant_blocks.cpp
    encode/surface.cpp
    environment/environment.cpp
    environment/light_tree.cpp
    environment/panorama.cpp
    environment/prefilter.cpp
    format_names.cpp
    kernels.cpp
    mips.cpp
    orient.cpp
    quality.cpp
    read/bmp.cpp
    read/lut.cpp
    read/dds.cpp
    read/gl_formats.cpp
    read/ktx1.cpp
    read/ktx2.cpp
    read/png.cpp
    read/read.cpp
    read/stb.cpp
    read/stored_format.cpp
    preprocess.cpp
    srgb.cpp
    texture.cpp
    write.cpp)
target_link_libraries(kiln_cooker PUBLIC kiln_blocks PRIVATE kiln_deflate)
if(KILN_WITH_ASTC)
    target_sources(kiln_blocks PRIVATE blocks/astc.cpp)
    target_link_libraries(kiln_blocks PRIVATE kiln_astcenc)
    # Apart, so that the library's definitions reach no other file, and the option compiles only this one again.
    add_library(kiln_astc_encoder OBJECT encode/astc.cpp)
    kiln_configure_target(kiln_astc_encoder)
    target_link_libraries(kiln_astc_encoder PRIVATE kiln_blocks kiln_astcenc fmt::fmt)
    target_compile_options(kiln_astc_encoder PRIVATE ${kiln_flags_quick_math})
    target_sources(kiln_cooker PRIVATE $<TARGET_OBJECTS:kiln_astc_encoder>)
endif()
kiln_unity_build(kiln_blocks)
if(KILN_WITH_JPEG)
    target_sources(kiln_cooker PRIVATE read/jpeg.cpp)
    target_link_libraries(kiln_cooker PRIVATE kiln_jpeg)
endif()

# Compiles vector/ for one instruction set, which `definition` makes Highway choose. That is done with a pragma and not a
# compiler flag, so that inline functions which other files share stay fit for any CPU.
function(kiln_add_kernels name definition)
    add_library(kiln_kernels_${name} OBJECT
        vector/bc6h.cpp vector/bc7.cpp vector/bc4.cpp vector/bc1.cpp vector/kernels.cpp vector/unfilter.cpp)
    kiln_configure_target(kiln_kernels_${name})
    target_link_libraries(kiln_kernels_${name} PRIVATE kiln_cooker_runtime glm::glm kiln_highway)
    target_compile_definitions(kiln_kernels_${name} PRIVATE ${definition} KILN_KERNELS_FUNCTION=${name}_kernels
        HWY_IS_DEBUG_BUILD=0 HWY_DISABLE_PCLMUL_AES HWY_DISABLE_BMI2_FMA HWY_DISABLE_F16C)
    # Unoptimized, every operation is a chain of calls, and an image takes hundreds of times as long.
    target_compile_options(kiln_kernels_${name} PRIVATE ${kiln_flags_quick_math}
        $<$<NOT:${kiln_is_optimized}>:${kiln_flags_lightly_optimized}>)
    kiln_unity_build(kiln_kernels_${name})
    target_sources(kiln_cooker PRIVATE $<TARGET_OBJECTS:kiln_kernels_${name}>)
    # The linter needs to see only the plain code and one vector version.
    if(name MATCHES "sse4|avx3")
        set_target_properties(kiln_kernels_${name} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
    endif()
endfunction()

kiln_add_kernels(plain HWY_COMPILE_ONLY_SCALAR)
if(kiln_is_x86)
    set(targets SSE4 AVX2)
    # Highway has no AVX-512 under MSVC.
    if(NOT CMAKE_CXX_COMPILER_ID STREQUAL "MSVC")
        list(APPEND targets AVX3)
        target_compile_definitions(kiln_cooker PRIVATE KILN_HAS_AVX512_KERNELS)
    endif()
    foreach(target IN LISTS targets)
        string(TOLOWER ${target} name)
        kiln_add_kernels(${name} "HWY_COMPILE_ONLY_STATIC;HWY_BASELINE_TARGETS=HWY_${target}")
    endforeach()
    target_compile_definitions(kiln_cooker PRIVATE KILN_HAS_X86_KERNELS)
else()
    kiln_add_kernels(baseline HWY_COMPILE_ONLY_STATIC)
endif()
