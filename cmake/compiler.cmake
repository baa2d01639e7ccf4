# Every compiler and linker flag that kiln uses. Of the branch for MSVC, scripts/cross msvc tries the flags with clang-cl.

if(MSVC)
    set(kiln_flags_everywhere /W3 /utf-8 /fp:precise /permissive- /Zc:preprocessor /bigobj /D_CRT_SECURE_NO_WARNINGS)
    if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
        # Unlike MSVC, clang-cl fuses multiplies under /fp:precise.
        list(REMOVE_ITEM kiln_flags_everywhere /Zc:preprocessor /fp:precise)
        list(APPEND kiln_flags_everywhere /clang:-ffp-contract=off)
    endif()
    set(kiln_flags_without_exceptions /GR-)
    set(kiln_flags_quick_math "")
    set(kiln_flags_foreign_code /w)
    set(kiln_flags_sections /Gy /Gw)
    set(kiln_flags_for_size /O1)
    set(kiln_flags_for_speed /O2)
    set(kiln_flags_not_unrolled /O2)
    set(kiln_flags_lightly_optimized "")
    set(kiln_flags_avx2 /arch:AVX2)
    set(kiln_flags_tests /wd4018)
else()
    # Vulkan's structures are meant to be filled in part. Fused multiply-adds would make packs differ by CPU.
    # GCC 12 sees overlaps in plain std::string concatenation (GCC bug 105329).
    set(kiln_flags_everywhere -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
        -Wno-missing-field-initializers -fno-fast-math -ffp-contract=off $<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-restrict>)
    # GCC collects its garbage from 128 MiB on. Waiting for 512 saves a sixth of a large unit's time, for 200 MB more.
    list(APPEND kiln_flags_everywhere $<$<COMPILE_LANG_AND_ID:CXX,GNU>:--param=ggc-min-heapsize=524288>)
    set(kiln_flags_without_exceptions -fno-exceptions -fno-rtti)
    set(kiln_flags_foreign_code -w -fno-strict-aliasing -ffp-contract=off)
    set(kiln_flags_quick_math -fno-math-errno -fno-trapping-math)
    # A game's linker can then drop what it does not call.
    set(kiln_flags_sections -ffunction-sections -fdata-sections)
    set(kiln_flags_drop_sections LINKER:--gc-sections)
    set(kiln_flags_for_size -Os)
    set(kiln_flags_for_speed -O3)
    set(kiln_flags_not_unrolled -O2)
    set(kiln_flags_lightly_optimized -O1)
    set(kiln_flags_avx2 -mavx2)
    # Optimizing the tests' own code would take longer than running them.
    set(kiln_flags_tests -O0 -Wno-sign-compare)
    set(kiln_flags_fuzzer -fsanitize=fuzzer)
    if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
        # GCC does not align the stack for AVX on Windows (GCC bug 54412), so no move may rely on that.
        list(APPEND kiln_flags_everywhere -Wa,-muse-unaligned-vector-move -Wa,-mbig-obj)
    endif()
    if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(arm|aarch64)" AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
        # Notes about how compilers of long ago passed arguments.
        list(APPEND kiln_flags_everywhere -Wno-psabi)
    endif()
endif()

# Hides all that a shared library would export besides `kiln_*`, such as the standard library's templates.
if(APPLE)
    set(kiln_flags_c_exports "LINKER:-exported_symbol,_kiln_*")
elseif(NOT WIN32)
    set(kiln_flags_c_exports "LINKER:--version-script=${PROJECT_SOURCE_DIR}/runtime/c/exports.map")
endif()

# The modules' libraries are to go on using their own Draco and libdeflate, and not the command's.
set(kiln_flags_module_host LINKER:--exclude-libs=libdraco.a:libdeflate.a)

# With Visual Studio's -A, the system's processor is still that of the host.
set(kiln_processor "${CMAKE_SYSTEM_PROCESSOR}")
if(MSVC)
    set(kiln_processor "${CMAKE_CXX_COMPILER_ARCHITECTURE_ID}")
endif()
set(kiln_is_x86 OFF)
if(kiln_processor MATCHES "^(x86_64|AMD64|amd64|x64)$" AND CMAKE_SIZEOF_VOID_P EQUAL 8 AND NOT APPLE)
    set(kiln_is_x86 ON)
endif()

# Gives this folder and those below it the flags of Release in every build type.
macro(kiln_optimize_folder)
    foreach(kiln_language IN ITEMS C CXX)
        string(APPEND CMAKE_${kiln_language}_FLAGS " ${CMAKE_${kiln_language}_FLAGS_RELEASE}")
        foreach(kiln_type IN LISTS CMAKE_BUILD_TYPE CMAKE_CONFIGURATION_TYPES)
            string(TOUPPER "${kiln_type}" kiln_type)
            list(APPEND kiln_replaced_flags CMAKE_${kiln_language}_FLAGS_${kiln_type})
        endforeach()
    endforeach()
    foreach(kiln_variable IN LISTS kiln_replaced_flags)
        set(${kiln_variable} "")
    endforeach()
    # From CMake 4 on, /RTC1 is not among those flags, and MSVC refuses it beside /O2.
    set(CMAKE_MSVC_RUNTIME_CHECKS "")
    set(kiln_is_optimized 1)
endmacro()
set(kiln_is_optimized $<CONFIG:Release>)
