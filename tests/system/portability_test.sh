#!/usr/bin/env bash
# The runtime compiles with Clang for 64 and 32 bits and with MinGW, and the Windows file code works under Wine.
# shellcheck source=setup.sh
source "$(dirname "$0")/setup.sh"

quietly cmake -G Ninja -S "$source_dir" -B clang -DCMAKE_CXX_COMPILER=clang++-16 -DKILN_BUILD_COOKER=OFF -DKILN_WARNINGS_AS_ERRORS=ON
quietly cmake --build clang

# A static library needs only the headers of the others, which serve any word size.
echo 'add_compile_options(-m32 -idirafter /usr/include/x86_64-linux-gnu)' >32.cmake
quietly cmake -G Ninja -S "$source_dir" -B clang32 -DCMAKE_CXX_COMPILER=clang++-16 -DKILN_BUILD_COOKER=OFF -DKILN_WARNINGS_AS_ERRORS=ON \
    "-DCMAKE_PROJECT_INCLUDE=$scratch/32.cmake"
quietly cmake --build clang32
[[ $(objdump -f clang32/lib/libkiln_runtime.a) == *elf32* ]] || fail "the runtime was not built for 32 bits"

# Debian has no MinGW builds of the libraries. Their headers are portable, and a static library needs no more.
mkdir include
ln -s /usr/include/{vulkan,vk_video,meshoptimizer.h,xxhash.h,zstd.h} include
cat >targets.cmake <<END
foreach(target IN ITEMS Vulkan::Headers kiln::zstd meshoptimizer::meshoptimizer)
    add_library(\${target} INTERFACE IMPORTED)
endforeach()
END
touch meshoptimizerConfig.cmake
mingw=x86_64-w64-mingw32-g++-posix
quietly cmake -G Ninja -S "$source_dir" -B mingw -DCMAKE_SYSTEM_NAME=Windows -DCMAKE_CXX_COMPILER=$mingw \
    -DCMAKE_C_COMPILER=x86_64-w64-mingw32-gcc-posix -DKILN_BUILD_COOKER=OFF -DKILN_WARNINGS_AS_ERRORS=ON -DKILN_INSTALL=OFF \
    "-DCMAKE_PROJECT_INCLUDE=$scratch/targets.cmake" "-Dmeshoptimizer_DIR=$scratch" "-DKILN_XXHASH_INCLUDE_DIR=$scratch/include"
quietly cmake --build mingw
quietly $mingw -std=c++20 -Wall -Wextra -Werror -static "-I$source_dir"{,/runtime/include,/formats/include} -o files.exe \
    "$source_dir"/{tests/system/windows_files.cpp,cooker/files/{,process_}windows.cpp} mingw/lib/libkiln_runtime.a

# The overrides keep Wine from offering downloads and from adding menu entries.
export LC_ALL=C.UTF-8 WINEPREFIX=$scratch/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe='
unset DISPLAY
quietly wine files.exe 'caisse é 木.kpack'
[[ $(wine files.exe crash 2>&1 || echo " $?") == 'reported 1' ]] || fail "a crash was not reported"
wineserver --wait
