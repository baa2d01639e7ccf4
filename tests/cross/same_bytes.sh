#!/usr/bin/env bash
# same_bytes.sh BUILD OTHER_BUILD
# The cooker for another system makes the same packs and headers as this system's, and finds all in that one's cache.
other_build=$(realpath "$2")
# shellcheck source=../system/setup.sh
source "$(dirname "$0")/../system/setup.sh"
other=$other_build/kiln

compare() {
    quietly "$kiln" cook "$@" -o own/a.kpack --header own/a.hpp --c-header own/a.h --cache cache
    quietly "$other" cook "$@" -o other/a.kpack --header other/a.hpp --c-header other/a.h
    diff -r own other || fail "the outputs differ for: $* $("$kiln" diff {own,other}/a.kpack)"
    quietly "$other" cook "$@" -o other/a.kpack --cache cache -v
    if grep '^cooked ' log; then fail "the cache did not serve: $*"; fi
    cmp {own,other}/a.kpack
    echo "same: $*"
}

inputs=("$source_dir"/{test_data,examples/lit/assets.toml,tests/fixtures/{images,rig.fbx,scan.ply,extensions.glb}})
modes=(bc bc7 rgba8)
if cmp -s /usr/include/astcenc.h "$other_build/libraries/usr/include/astcenc.h"; then
    modes+=(astc)
else
    echo "ASTC is not compared, since the two have different versions of libastcenc."
fi
for mode in "${modes[@]}"; do compare "${inputs[@]}" "$source_dir/tests/fixtures/surface.spv" --textures "$mode"; done
# Debian's meshoptimizer for ARM fuses multiplies with adds, which shows in the last bits of meshlets' bounds.
[[ $other_build == *arm64 ]] || compare "${inputs[@]}" --meshlets
compare "${inputs[@]}" --layout compact --compression small --lods 3 --rdo 1 --textures bc7
compare "${inputs[@]}" --layout exact --compression fast --bake --order cache --morphs sparse --rdo 2
compare "$source_dir/examples/game/assets/ground.png" "$source_dir/docs/game.jpg" --compression small --rdo 1
compare "$source_dir"/{test_data,tests/fixtures/images/rgba.png} --bleed --flip-green --overdraw

corpus=$source_dir/../shared/corpus
if [[ -d $corpus ]]; then
    compare "$corpus/bench" --layout compact --lods 2
    compare "$corpus/fbx"
    compare "$corpus/textured" --max-texture-size 512
fi
