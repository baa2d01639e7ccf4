# Builds with this system's compilers against the libraries of a newer Debian, which CMAKE_SYSROOT names. The programs
# run here as they are, with that system's C and C++ libraries.
execute_process(COMMAND gcc -print-multiarch OUTPUT_VARIABLE triplet OUTPUT_STRIP_TRAILING_WHITESPACE)
set(CMAKE_LIBRARY_ARCHITECTURE ${triplet})
set(libraries "${CMAKE_SYSROOT}/usr/lib/${triplet}")
file(GLOB loader "${libraries}/ld-linux*.so.*")
file(CREATE_LINK libstdc++.so.6 "${libraries}/libstdc++.so" SYMBOLIC)
foreach(kind IN ITEMS EXE SHARED MODULE)
    set(CMAKE_${kind}_LINKER_FLAGS_INIT "-B${libraries} -L${libraries} -Wl,--disable-new-dtags,-rpath,${libraries}")
endforeach()
string(APPEND CMAKE_EXE_LINKER_FLAGS_INIT " -Wl,--dynamic-linker,${loader}")
include("${CMAKE_CURRENT_LIST_DIR}/only_root.cmake")
