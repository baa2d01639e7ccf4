#!/usr/bin/env bash
# The build after one in which a source was saved gives the right pack. A manifest's compiler does the saving.
# shellcheck source=setup.sh
source "$(dirname "$0")/setup.sh"
quietly cmake --install "$build" --prefix prefix

for generator in Ninja 'Unix Makefiles'; do
    mkdir -p "$scratch/$generator/art/models" && cd "$scratch/$generator"
    cat >CMakeLists.txt <<'END'
cmake_minimum_required(VERSION 3.25)
project(game LANGUAGES CXX)
find_package(kiln REQUIRED)
kiln_add_pack(level MANIFEST art/assets.toml ALLOW_COMPILERS saving OPTIONS -j 1)
END
    cat >art/assets.toml <<'END'
compilers.saving = { extensions = ".frag", command = ["sh", "compile.sh", "{input}", "{output}", "{depfile}"], version = "true" }
models = [{ files = "models/*.obj" }]
shaders = [{ files = "a.frag" }]
END
    cat >art/compile.sh <<'END'
glslc "$1" -o "$2" -MD -MF "$3" || exit
if [ -e ../edit ]; then sh ../edit && rm ../edit; fi
END
    printf '#version 450\n#include "gain.glsl"\nlayout(location = 0) out float a;\nvoid main() { a = gain; }\n' >art/a.frag
    echo 'const float gain = 1;' >art/gain.glsl
    cp "$source_dir/test_data/vase.obj" art/models
    quietly cmake -G "$generator" -B out "-DCMAKE_PREFIX_PATH=$scratch/prefix"

    round=0
    while read -r edit; do
        # The model is the largest file and now the newest, so it is read before the shader is compiled.
        echo "// $((++round))" >>art/a.frag
        touch art/models/vase.obj
        echo "$edit" >edit
        quietly cmake --build out </dev/null
        [[ ! -e edit ]] || fail "$generator: the compiler did not run"
        quietly "$kiln" cook art/assets.toml --allow-compiler saving -o right.kpack
        if [[ $edit == *gain* ]]; then
            cmp right.kpack out/level.kpack || fail "$generator: the compiler did not run again for its include"
        elif cmp -s right.kpack out/level.kpack; then
            fail "$generator: '$edit' came too early to test anything"
        fi
        quietly cmake --build out </dev/null
        cmp right.kpack out/level.kpack || fail "$generator: the next build missed '$edit'"
        quietly cmake --build out </dev/null
        if grep Cooking "$scratch/log"; then fail "$generator: a third build cooked, after '$edit'"; fi
    done <<'END'
echo 'f 1 2 9' >>models/vase.obj
sed -i '$d' models/vase.obj
truncate -s "$(head -n -1 models/vase.obj | wc -c)" models/vase.obj
cp models/vase.obj models/new.obj
rm models/new.obj
echo 'const float gain = 2;' >gain.glsl
END
done
