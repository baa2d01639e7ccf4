#!/usr/bin/env bash
# compile.sh macos|msvc
# Compiles the runtime and the cooker with Zig's Clang and the headers of Debian's libraries. Nothing is linked or run.
#   macos  For Apple's ARM, with Apple's headers.
#   msvc   For Windows with MinGW's headers, since Microsoft's cannot be had, but with Microsoft's extensions, late parsing
#          of templates, and iterators that are no pointers. Then clang-cl compiles what needs no library.
set -euo pipefail
cd "$(dirname "$0")/../.."
target=$1
build=$PWD/build-$target
# shellcheck source=scripts/packages.sh
source scripts/packages.sh
library_packages+=(libfast-float-dev)
install_packages cmake git clang-16 "${library_packages[@]}"
install_zig
unpack_basis

# The libraries' headers, without those of this system.
rm -rf "$build/include" "$build/units"
mkdir -p "$build"/{include/cooker/base,units}
dpkg-query -L "${library_packages[@]}" libimath-dev | sed -nE 's|^(/usr/include/(x86_64-linux-gnu/)?[^/]+)$|\1|p' |
    grep -v 'linux-gnu$' | sort -u | xargs ln -s -t "$build/include"
sed -E 's/#cmakedefine01 (\w+)/#define \1 1/' cooker/base/features.hpp.in >"$build/include/cooker/base/features.hpp"

flags=(-std=c++20 -O0 -g0 -fno-sanitize=all -Wall -Wextra -Werror -Wno-missing-field-initializers -Wno-nullability-completeness
    -I. -Iruntime/include -Iformats/include '-DKILN_VERSION=""' -DKILN_KERNELS_FUNCTION=baseline_kernels -DHWY_COMPILE_ONLY_STATIC)
for folder in "$build"/include{,/stb,/spirv_cross,/OpenEXR,/Imath} build/debian/basis/transcoder; do flags+=(-isystem "$folder"); done
if [[ $target == macos ]]; then
    flags+=(-target aarch64-macos)
    foreign=windows
else
    flags+=(-target x86_64-windows-gnu -fms-extensions -fdelayed-template-parsing -Wno-delayed-template-parsing-in-cxx20
        -Wno-unused-command-line-argument
        -D_LIBCPP_ABI_USE_WRAP_ITER_IN_STD_{ARRAY,STRING_VIEW} -DNOMINMAX -DWIN32_LEAN_AND_MEAN)
    foreign=posix
fi

# One unit for each folder, as in the build. Modules are for Linux, and that checksum for one instruction set.
git ls-files {cooker,runtime}/'*.cpp' | grep -Ev "$foreign|/modules?\.cpp|avx2" | while read -r file; do
    folder=${file%/*}
    echo "#include \"$file\"" >>"$build/units/${folder//\//-}.cpp"
done
export ZIG_GLOBAL_CACHE_DIR=$build/cache ZIG_LOCAL_CACHE_DIR=$build/cache
printf '%s\0' "$build"/units/*.cpp | xargs -0 -P "$(nproc)" -I{} build/conda/zig/bin/zig c++ "${flags[@]}" -c {} -o {}.o

if [[ $target == msvc ]]; then tests/cross/clang_cl.sh "$build"; fi
echo "compiled for $target"
