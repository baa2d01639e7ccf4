#!/usr/bin/env bash
# clang_cl.sh FOLDER
# With the flags that cmake/compiler.cmake gives clang-cl, a function of the C interface is exported and no multiply is
# fused. It builds for ARM, where every CPU could fuse, and which must not count as x86.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
mkdir -p "$1/clang-cl" && cd "$1/clang-cl"
cat >flags.cmake <<END
include("$root/cmake/compiler.cmake")
if(kiln_is_x86)
    message(FATAL_ERROR "ARM64 counts as x86")
endif()
list(JOIN kiln_flags_everywhere "\n" lines)
file(WRITE flags "\${lines}")
END
cmake -DMSVC=1 -DCMAKE_{CXX_COMPILER_ID=Clang,CXX_COMPILER_ARCHITECTURE_ID=ARM64,SYSTEM_PROCESSOR=AMD64,SIZEOF_VOID_P=8} -P flags.cmake

# Clang has headers of its own for these few types.
printf '#include <stdint.h>\nnamespace std { using ::uint8_t; }\n' >cstdint
ln -sfn /usr/include/{vulkan,vk_video} .
cat >probe.cpp <<'END'
#include "formats/compiler.hpp"
#define KILN_API KILN_EXPORT
#include <kiln/kiln.h>
uint64_t kiln_id(const char*) { return 0; }
float multiply_and_add(float a, float b, float c) { return a * b + c; }
END
clang-16 --driver-mode=cl --target=aarch64-pc-windows-msvc @flags /WX /O2 /std:c++20 /clang:-ffreestanding -I. "-I$root"{,/runtime/include,/formats/include} \
    /c /FA probe.cpp
grep -qi 'export:.*kiln_id' probe.asm || { echo "error: clang-cl exports nothing" >&2; exit 1; }
grep -q fmul probe.asm || { echo "error: clang-cl fuses multiplies" >&2; exit 1; }
