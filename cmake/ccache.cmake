# Compiles through ccache where it is installed, unless another launcher has been chosen.
find_program(KILN_CCACHE ccache DOC "ccache, or OFF to build without it")
if(KILN_CCACHE AND NOT MSVC AND NOT DEFINED CMAKE_CXX_COMPILER_LAUNCHER)
    # Without these settings, ccache passes over every file that uses a precompiled header.
    foreach(language IN ITEMS C CXX)
        set(CMAKE_${language}_COMPILER_LAUNCHER
            "${CMAKE_COMMAND}" -E env CCACHE_SLOPPINESS=pch_defines,time_macros "${KILN_CCACHE}")
    endforeach()
    add_compile_options("$<$<COMPILE_LANG_AND_ID:CXX,Clang,AppleClang>:SHELL:-Xclang -fno-pch-timestamp>")
endif()
