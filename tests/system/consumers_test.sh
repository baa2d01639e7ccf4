#!/usr/bin/env bash
# Builds and runs the guide's game outside the source tree, once for each way of getting kiln.
# shellcheck source=setup.sh
source "$(dirname "$0")/setup.sh"

guide=$(<"$source_dir/docs/getting-started.md")
for file in CMakeLists.txt main.cpp mesh.vert mesh.frag; do
    [[ $guide == *"$(<"$source_dir/examples/guide/$file")"* ]] || fail "the guide does not show $file as it is"
done

# game NAME SED_SCRIPT CMAKE_OPTION...
game() {
    cp -rT "$source_dir/examples/guide" "$1"
    cp "$source_dir"/test_data/crate.* "$1"
    # A mesh that needs another pipeline.
    printf 'o string\nl 1 2\n' >>"$1/crate.obj"
    # One that is drawn after the crate, but lies behind it.
    printf 'o wall\nv -9 -9 -2\nv 9 -9 -2\nv 0 9 -2\nvn 1 0 0\nf -3//-1 -2//-1 -1//-1\n' >>"$1/crate.obj"
    sed -i "$2" "$1/CMakeLists.txt"
    quietly cmake -G Ninja -S "$1" -B "$1/build" -DCMAKE_EXPORT_COMPILE_COMMANDS=ON "${@:3}"
    quietly cmake --build "$1/build"
    (cd "$1/build" && rm -f game.ppm && quietly ./game)
    # The crate's front faces +Z, which the shader shows as (0.5, 0.5, 1).
    [[ $(convert "$1/build/game.ppm" -format '%[hex:p{100,150}]' info:) =~ ^(7F|80){2}FF$ ]] || fail "$1 drew no crate"
}

printf 'solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 2 0 0\nvertex 0 2 0\nendloop\nendfacet\nendsolid a\n' >a.stl
echo 'not a model' >bad.3ds
finds_assimp() {
    quietly "$1" cook a.stl -o a.kpack
    [[ $("$1" cook bad.3ds -o a.kpack 2>&1) == 'bad.3ds: error: assimp cannot read'* ]] || fail "$1 lost an error of its module"
}

added_nothing_else() {
    if grep 'game.dir/main.cpp.o -c' "$1/build/compile_commands.json" | grep -E ' -(W|f|O|D)'; then fail "$1 got kiln's compiler flags"; fi
    if ninja -C "$1/build" -t targets all | grep -E 'kiln_tests|kiln-view|sample-'; then fail "$1 got kiln's tests or examples"; fi
}

quietly cmake --install "$build" --prefix first
mv first 'moved prefix'
game installed '' "-DCMAKE_PREFIX_PATH=$scratch/moved prefix"

finds_assimp 'moved prefix/bin/kiln'
mkdir alone && cp "$kiln" alone
[[ $(alone/kiln cook a.stl -o a.kpack 2>&1) == *'a.stl: error: '*kiln-assimp.so* ]] || fail "a missing module is not named"

quietly cpack --config "$build/CPackConfig.cmake" -B packages
depends=$(dpkg-deb -f packages/*.deb Depends)
for package in libassimp5 libmeshoptimizer-dev libvulkan-dev libzstd-dev; do
    [[ $depends == *"$package"* ]] || fail "the .deb does not depend on $package"
done
quietly apt-get install --simulate --no-install-recommends ./packages/*.deb
dpkg-deb -x packages/*.deb deb
game from-deb '' "-DCMAKE_PREFIX_PATH=$scratch/deb/usr"
finds_assimp deb/usr/bin/kiln
mkdir tarball && tar -xf packages/*.tar.gz -C tarball --strip-components=1
game with-volk 's|Vulkan::Vulkan)|dl)\ntarget_sources(game PRIVATE /usr/include/volk.c)\ntarget_compile_options(game PRIVATE -include volk.h)|' \
    "-DCMAKE_PREFIX_PATH=$scratch/tarball"

mkdir repository
(cd "$source_dir" && tar -c CMakeLists.txt LICENSE bazel cmake cooker examples formats runtime shaders tests) | tar -x -C repository
quietly git -C repository init -b main
quietly git -C repository add .
quietly git -C repository -c user.name=test -c user.email=test@example.invalid commit -m kiln
# A macro stands in for the flags of Release, under which the cooker would take minutes longer to compile.
debug=(-DCMAKE_BUILD_TYPE=Debug -DCMAKE_CXX_FLAGS_RELEASE=-DAS_IN_RELEASE)
game fetched "s|^find_package(kiln.*|include(FetchContent)\nFetchContent_Declare(kiln GIT_REPOSITORY file://$scratch/repository GIT_TAG main)\nFetchContent_MakeAvailable(kiln)|" \
    "${debug[@]}"
added_nothing_else fetched
if grep -E '"command".*/cooker/' fetched/build/compile_commands.json | grep -v AS_IN_RELEASE; then fail "a Debug game gets a slow cooker"; fi
if grep -E '"command".*/kiln_runtime.dir/' fetched/build/compile_commands.json | grep -v avx2.cpp | grep -E ' -O|AS_IN_RELEASE'; then fail "a Debug game gets an optimized runtime"; fi
finds_assimp fetched/build/_deps/kiln-build/cooker/kiln

# In the same folder, only the files that the options reach are compiled again.
subdirectory="s|^find_package(kiln.*|add_subdirectory($scratch/fetched/build/_deps/kiln-src _deps/kiln-build)|"
game fetched "$subdirectory" "${debug[@]}" -DKILN_WITH_{ASTC,CURL,DRACO,JPEG,OPENEXR,TIFF,WEBP}=OFF \
    -DCMAKE_DISABLE_FIND_PACKAGE_assimp=ON
added_nothing_else fetched

# That cooker has none of the optional libraries.
lacks() { [[ $(fetched/build/_deps/kiln-build/cooker/kiln cook -o a.kpack "${@:2}" 2>&1) == *"-DKILN_WITH_$1=ON" ]] || fail "$*"; }
images=$source_dir/tests/fixtures/images
printf 'v/1\1' >a.exr
echo '{"asset": {"version": "2.0"}, "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "extensions": {"KHR_draco_mesh_compression": {}}}]}],
    "accessors": [{"componentType": 5126, "count": 3, "type": "VEC3"}], "nodes": [{"mesh": 0}]}' >a.gltf
lacks ASSIMP a.stl
lacks ASTC "$images/rgba.png" --textures astc
lacks ASTC "$images/astc.ktx2" --textures rgba8
lacks CURL "$images/rgba.png" --remote-cache http://127.0.0.1:1
lacks DRACO a.gltf
lacks OPENEXR a.exr
lacks TIFF "$images/lzw.tif"
lacks WEBP "$images/lossless.webp"
quietly fetched/build/_deps/kiln-build/cooker/kiln cook "$images/baseline.jpg" -o a.kpack

game runtime-only "$subdirectory" -DKILN_BUILD_COOKER=OFF "-DKILN_COOKER=$kiln" '-DCMAKE_CXX_FLAGS=-fno-exceptions -fno-rtti'
if grep -E '^(assimp|glslang|draco)_DIR' runtime-only/build/CMakeCache.txt; then fail "a runtime-only build looked for the cooker's libraries"; fi
