#!/usr/bin/env bash
# kiln_add_pack rebuilds exactly what changed, with each generator and with awkward characters in paths.
# shellcheck source=setup.sh
source "$(dirname "$0")/setup.sh"
quietly cmake --install "$build" --prefix prefix

art="Bob's art #1 \$x é"

write_project() {
    mkdir -p "$art/props" "$art/lib" loose
    cat >CMakeLists.txt <<'END'
cmake_minimum_required(VERSION 3.25)
project(game LANGUAGES CXX)
find_package(kiln REQUIRED)
kiln_add_pack(level MANIFEST "Bob's art #1 $x é/assets.toml" DEFINITIONS "TEXT=$(shell) #" "GAIN=${GAIN}" OPTIONS -v
    OUTPUT "data files/level.kpack" INSTALL_DESTINATION share/game)
kiln_add_pack(extra SOURCES loose/arm.gltf LAYOUT compact MESHLETS OPTIONS -v)
add_executable(game main.cpp)
target_link_libraries(game PRIVATE level extra)
END
    printf '#include "level.hpp"\nint main() { return level::models::props_crate.hash == 0; }\n' >main.cpp
    printf '[[models]]\nfiles = "props/**/*.obj"\n[[shaders]]\nfiles = "a.frag"\n' >"$art/assets.toml"
    printf '#version 450\n#include "lib/t.glsl"\nvoid main() {}\n' >"$art/a.frag"
    echo 'const int gain = GAIN;' >"$art/lib/t.glsl"
    cp "$source_dir"/test_data/crate.{obj,mtl} "$art/props"
    sed 's|"uri": "data[^"]*"|"uri": "arm.bin"|' "$source_dir/test_data/arm.gltf" >loose/arm.gltf
    grep -o 'base64,[^"]*' "$source_dir/test_data/arm.gltf" | cut -d, -f2 | base64 -d >loose/arm.bin
}

# after WHAT EXPECTED: builds, and compares what was cooked and compiled. A second build must then do nothing.
after() {
    quietly cmake --build "../$out"
    local did
    did=$(sed -nE 's/^cooked //p; s/.*Building CXX.*/C++/p' "$scratch/log" | sort | xargs)
    [[ $did == "$2" ]] || fail "$generator: after $1 the build did '$did', not '$2'"
    quietly cmake --build "../$out"
    if grep -E 'Cooking|Building|Linking' "$scratch/log"; then fail "$generator: a build with nothing changed ran something, after $1"; fi
    sleep 0.05
}

for generator in Ninja 'Unix Makefiles' 'Ninja Multi-Config' {Ninja,'Unix Makefiles'}' without links'; do
    [[ $generator == *links ]] && links=OFF || links=ON
    mkdir "$scratch/$generator é" && cd "$scratch/$generator é"
    out="$generator é build"
    write_project
    quietly cmake -G "${generator% without links}" -B "../$out" "-DKILN_HAS_LINKS=$links" "-DCMAKE_PREFIX_PATH=$scratch/prefix" -DGAIN=1
    after 'configuring' 'C++ a.frag arm.gltf props/crate.obj'
    sed -i 's/^v 1 1 1$/v 1 2 1/' "$art/props/crate.obj"
    after 'editing a mesh' props/crate.obj
    echo 'Pm 1' >>"$art/props/crate.mtl"
    after 'editing a material library' props/crate.obj
    cp "$source_dir/test_data/crate.png" "$art/props"
    after 'a missing image appeared' props/crate.obj
    cp "$source_dir/shaders/viewer/white.png" "$art/props/crate.png"
    after 'editing an image' props/crate.obj
    echo '// more' >>"$art/lib/t.glsl"
    after 'editing an include' a.frag
    echo more >>loose/arm.bin
    after 'editing a buffer' arm.gltf
    mkdir "$art/props/new" && cp "$source_dir/test_data/vase.obj" "$art/props/new"
    after 'a new file matched the glob' 'C++ props/new/vase.obj'
    rm -r "$art/props/new"
    after 'that file went away' 'C++'
    quietly cmake -B "../$out" -DGAIN=2
    after 'changing an option' a.frag

    echo nonsense >>"$art/a.frag"
    for _ in 1 2; do
        if cmake --build "../$out" >"$scratch/log" 2>&1; then fail "$generator: a broken shader did not fail the build"; fi
    done
    sed -i '$d' "$art/a.frag"
    after 'undoing an error' ''
    quietly cmake --install "../$out" --prefix installed
    quietly "$kiln" verify installed/share/game/level.kpack
done

# A manifest's compiler runs only once it is allowed, and what it reads joins the build's dependencies.
generator=Ninja out='hlsl build'
mkdir "$scratch/hlsl" && cd "$scratch/hlsl"
cat >CMakeLists.txt <<'END'
cmake_minimum_required(VERSION 3.25)
project(game LANGUAGES CXX)
find_package(kiln REQUIRED)
kiln_add_pack(level MANIFEST assets.toml ALLOW_COMPILERS ${ALLOWED} OPTIONS -v)
END
cat >assets.toml <<'END'
compilers.hlsl = { extensions = ".hlsl", command = ["glslc", "-fshader-stage={stage}", "-MD", "-MF", "{depfile}", "-o", "{output}", "{input}"] }
shaders = [{ files = "a.frag.hlsl" }]
END
printf '#include "tint.hlsli"\nfloat4 main() : SV_Target { return tint; }\n' >a.frag.hlsl
echo 'static const float4 tint = 1;' >tint.hlsli
quietly cmake -G Ninja -B "../$out" "-DCMAKE_PREFIX_PATH=$scratch/prefix" -DALLOWED=other
if cmake --build "../$out" >"$scratch/log" 2>&1; then fail "a compiler ran that was not allowed"; fi
quietly cmake -B "../$out" -DALLOWED=hlsl
after 'allowing the compiler' a.frag.hlsl
echo '// more' >>tint.hlsli
after 'editing what it includes' a.frag.hlsl
