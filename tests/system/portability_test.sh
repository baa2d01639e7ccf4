#!/usr/bin/env bash
# The runtime compiles for each target, the Windows file code works under Wine, and the cooker keeps clear of the C
# library's maths. scripts/cross tries the rest.
# shellcheck source=setup.sh
source "$(dirname "$0")/setup.sh"

# The modules' own objects, since other people's code is linked into one of them.
mapfile -t module_objects < <(find "$build/cooker" -path '*_code.dir/*' -name '*.o')
((${#module_objects[@]} > 0)) || fail "the modules' objects were not found"
nm -u "$build/lib/libkiln_cooker.a" "${module_objects[@]}" >symbols
grep -q memcpy symbols || fail "the symbols cannot be read"
if grep -E ' (a?(sin|cos|tan)h?|sincos|atan2|exp2?|log(2|10)?|pow|cbrt|hypot)f?(@|$)' symbols; then fail "use base/portable_math.hpp"; fi

# A static library needs only the headers of the others, which serve any system.
mkdir include
ln -s /usr/include/{vulkan,vk_video,meshoptimizer.h,xxhash.h,zstd.h} include
# The package that has this link for 32-bit x86 conflicts with the cross compilers.
mkdir kernel && ln -s /usr/include/x86_64-linux-gnu/asm kernel
cat >targets.cmake <<END
foreach(target IN ITEMS Vulkan::Headers kiln::zstd meshoptimizer::meshoptimizer)
    add_library(\${target} INTERFACE IMPORTED)
endforeach()
target_include_directories(Vulkan::Headers INTERFACE "$scratch/include")
END
touch meshoptimizerConfig.cmake

# runtime FOLDER FORMAT OPTION...
runtime() {
    quietly cmake -G Ninja -S "$source_dir" -B "$1" -DKILN_BUILD_COOKER=OFF -DKILN_WARNINGS_AS_ERRORS=ON -DKILN_INSTALL=OFF -DCMAKE_BUILD_TYPE=None \
        "-DCMAKE_PROJECT_INCLUDE=$scratch/targets.cmake" "-Dmeshoptimizer_DIR=$scratch" "-DKILN_XXHASH_INCLUDE_DIR=$scratch/include" "${@:3}"
    quietly cmake --build "$1" --target kiln_pose
    [[ $(llvm-objdump-16 -f "$1/lib/libkiln_runtime.a") == *"$2"* ]] || fail "$1 was not built as $2"
}

"$source_dir/tests/cross/clang_cl.sh" "$scratch"

mingw=x86_64-w64-mingw32-g++-posix
runtime libc++ elf64-x86-64 -DCMAKE_{CXX_COMPILER=clang++-16,CXX_FLAGS=-stdlib=libc++}
runtime x86 elf32-i386 -DCMAKE_{CXX_COMPILER=clang++-16,C_FLAGS=-m32} "-DCMAKE_CXX_FLAGS=-m32 -isystem $scratch/kernel"
runtime arm64 aarch64 -DCMAKE_SYSTEM_{NAME=Linux,PROCESSOR=aarch64} -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++
runtime arm32 elf32-littlearm -DCMAKE_SYSTEM_{NAME=Linux,PROCESSOR=arm} -DCMAKE_CXX_COMPILER=arm-linux-gnueabihf-g++
runtime mingw coff-x86-64 -DCMAKE_SYSTEM_{NAME=Windows,PROCESSOR=AMD64} -DCMAKE_{CXX_COMPILER=$mingw,C_COMPILER=${mingw/g++/gcc}}
quietly $mingw -std=c++20 -Wall -Wextra -Werror -Wno-missing-field-initializers -static -o files.exe \
    "-I$source_dir"{,/runtime/include,/formats/include} "$source_dir"/{tests/system/windows_files.cpp,cooker/files/windows/{console,file_system,platform,process}.cpp} \
    "$source_dir/runtime/platform/windows.cpp"

# The overrides keep Wine from offering downloads and from adding menu entries.
export LC_ALL=C.UTF-8 WINEPREFIX=$scratch/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe='
unset DISPLAY
quietly wine files.exe 'caisse é 木.kpack'
[[ $(wine files.exe crash 2>&1 || echo " $?") == 'reported 1' ]] || fail "a crash was not reported"
wineserver --wait
