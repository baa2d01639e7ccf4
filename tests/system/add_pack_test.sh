#!/usr/bin/env bash
# kiln_add_pack passes its keywords on as options, and a macro that is named like one stays a macro. Brackets in names are text.
# shellcheck source=setup.sh
source "$(dirname "$0")/setup.sh"
quietly cmake --install "$build" --prefix prefix
cp "$source_dir"/test_data/crate.* .
printf '#version 450\nconst int a = FLIP_UV + ROLE + ALPHA_CUTOFF;\nvoid main() {}\n' >a.frag
cat >CMakeLists.txt <<'END'
cmake_minimum_required(VERSION 3.25)
project(game LANGUAGES CXX)
find_package(kiln REQUIRED)
kiln_add_pack(options SOURCES crate.obj crate.png FLIP_UV POSITION_BITS 9 ROLE mask)
kiln_add_pack(macros SOURCES crate.obj a.frag DEFINITIONS FLIP_UV ROLE OPTIONS -D ALPHA_CUTOFF)
kiln_add_pack(brackets SOURCES "odd/a[1.obj" odd/b.obj "odd/c].obj" DEFINITIONS "OPEN=[" ORDER cache)
file(GLOB found RELATIVE "${PROJECT_SOURCE_DIR}" odd/*.obj)
kiln_add_pack(globbed SOURCES ${found} ORDER cache)
add_custom_command(OUTPUT made.txt COMMAND "${CMAKE_COMMAND}" -E touch made.txt)
kiln_add_pack(phone MANIFEST a.toml PROFILE phone NAMESPACE level FILES "sounds/*.ogg" "odd/a[1.obj" "${PROJECT_BINARY_DIR}/made.txt"
    COLLISION "UCX_*" crate DEFINITIONS PROFILE)
add_library(use OBJECT use.cpp)
target_link_libraries(use PRIVATE phone)
END
mkdir sounds && echo step >sounds/step.ogg
printf '[profiles.phone]\nscale = 2\n[[models]]\nfiles = "crate.obj"\n' >a.toml
printf '#include "level.hpp"\nauto step = level::files::sounds_step;\n' >use.cpp
mkdir odd && tee odd/{'a[1',b,'c]'}.obj <"$source_dir/test_data/vase.obj" >/dev/null
quietly cmake -G Ninja -B game "-DCMAKE_PREFIX_PATH=$scratch/prefix"
grep -q 'FLIP_UV is taken for a macro' log || fail "no word of the ambiguity"
quietly cmake --build game

"$kiln" cook crate.obj crate.png --flip-uv --position-bits 9 --role mask -o options.kpack
cmp options.kpack game/options.kpack
"$kiln" cook crate.obj a.frag -D FLIP_UV -D ROLE -D ALPHA_CUTOFF -o macros.kpack
cmp macros.kpack game/macros.kpack
"$kiln" cook odd --order cache -o odd.kpack
cmp odd.kpack game/brackets.kpack
cmp odd.kpack game/globbed.kpack

echo jump >sounds/jump.ogg
quietly cmake --build game
"$kiln" cook a.toml --profile phone --files sounds --files 'odd/a[1.obj' --files game/made.txt --collision crate -o phone.kpack
cmp phone.kpack game/phone.kpack
