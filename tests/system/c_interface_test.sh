#!/usr/bin/env bash
# C and Rust programs use the installed runtime through pkg-config, with no C++ compiler.
# shellcheck source=setup.sh
source "$(dirname "$0")/setup.sh"
quietly cmake --install "$build" --prefix first
mv first prefix
export PKG_CONFIG_PATH=$scratch/prefix/lib/pkgconfig LD_LIBRARY_PATH=$scratch/prefix/lib

diff <(nm -D --defined-only --format=just-symbols prefix/lib/libkiln_c.so | sort) \
    <(grep -ohP '^KILN_API .*?\Kkiln_\w+' prefix/include/kiln/{kiln,pose}.h | sort) || fail "the library exports other names than the headers have"

quietly "$kiln" cook "$source_dir"/{test_data/crate.obj,examples/guide/mesh.*} --textures none -o level.kpack --c-header c_assets.h
quietly gcc -c /usr/include/volk.c
for package in kiln kiln_c; do
    read -ra flags < <(pkg-config --cflags --libs $package)
    quietly gcc -std=c99 -pedantic -Wall -Werror -I. "-I$source_dir" '-DPACK_PATH="level.kpack"' -o $package \
        "$source_dir"/examples/c/*.c volk.o "${flags[@]}"
    VK_INSTANCE_LAYERS=VK_LAYER_KHRONOS_validation ./$package $package.ppm >log 2>&1 || fail "$(<log)"
    [[ ! -s log ]] || fail "$(<log)"
    [[ $(convert $package.ppm -format '%[hex:p{100,150}]' info:) =~ ^(7F|80){2}FF$ ]] || fail "$package drew no crate"
done

printf 'o flag\nv 1 2 4\nv 1 2 5\nv 1 3 4\nf 1 2 3\n' >a.obj
quietly "$kiln" cook a.obj --layout position:f32x3 -o a.kpack
quietly /usr/bin/rustc --edition 2021 -D warnings "$source_dir/examples/rust/list.rs" "${flags[@]:1}"
[[ $(./list a.kpack) == 'flag: 3 vertices, 3 indices, first vertex [00, 00, 80, 3f, 00, 00, 00, 40, 00, 00, 80, 40]' ]] ||
    fail "Rust read: $(./list a.kpack)"
[[ $(./list a.obj 2>&1) == 'a.obj: this is not a kiln pack' ]] || fail "Rust lost the message"
