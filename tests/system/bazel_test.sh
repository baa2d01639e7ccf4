#!/usr/bin/env bash
# The Bazel rules, as the docs show them, give what one cook gives, and run only the actions that are needed.
# shellcheck source=setup.sh
source "$(dirname "$0")/setup.sh"
# shellcheck source=servers.sh
source "$source_dir/tests/system/servers.sh"
# Bazel 4 reads file names in the locale's encoding.
export LC_ALL=C.UTF-8
quietly cmake --install "$build" --prefix prefix
port=$(free_port)
start_open_nginx "$port"

mkdir -p game/{props,ui,shaders,sounds} && cd game
documented starlark | sed -n '/^# WORKSPACE/,/^# BUILD/p' | sed "s|/opt/kiln|$scratch/prefix|" >WORKSPACE
documented starlark | sed -n '/^# BUILD/,$p' >BUILD
cp "$source_dir"/test_data/crate.* .
cp "$source_dir"/test_data/{vase.obj,arm.gltf} props
printf 'solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 2 0 0\nvertex 0 2 0\nendloop\nendfacet\nendsolid a\n' >'props/-a é.stl'
cp "$source_dir/tests/fixtures/images/lossless.webp" ui/icon.webp
cp "$source_dir"/examples/guide/mesh.* shaders
echo step >sounds/step.ogg

run_bazel() { HOME=$scratch bazel --nohome_rc "--output_user_root=$scratch/bazel" --max_idle_secs=60 "$@"; }
trap 'run_bazel shutdown &>/dev/null; jobs -p | xargs -r kill 2>/dev/null; chmod -R u+w "$scratch"; rm -rf "$scratch"' EXIT

# builds ACTIONS: those that ran in a sandbox, and did not come from a cache.
builds() {
    quietly run_bazel build //:level --spawn_strategy=sandboxed "--remote_cache=http://127.0.0.1:$port" \
        "--execution_log_json_file=$scratch/actions"
    local ran
    ran=$(awk -F'"' '$2 == "mnemonic" { name = $4 } $2 == "runner" && $4 ~ /sandbox/ { print name }' "$scratch/actions" | sort | uniq -c | xargs)
    [[ $ran == "$1" ]] || fail "Bazel ran '$ran', not '$1'"
    quietly "$kiln" cook . --files sounds -o "$scratch/one/level.kpack" --header "$scratch/one/level.hpp"
}

echo 'build --symlink_prefix=.bazel-' >.bazelrc
echo 'build --experimental_no_product_name_out_symlink' >>.bazelrc
builds '7 KilnCook 1 KilnMerge'
run_bazel clean &>/dev/null
builds ''
sed -i 's/^v 1 1 1$/v 1 2 1/' crate.obj
builds '1 KilnCook 1 KilnMerge'

[[ $("$kiln" diff "$scratch/one/level.kpack" .bazel-bin/level.kpack) == '0 new, 0 gone, 0 different, 10 the same'* ]] ||
    fail "the packs differ: $("$kiln" diff "$scratch/one/level.kpack" .bazel-bin/level.kpack)"
diff <(sort "$scratch/one/level.hpp") <(sort .bazel-bin/level.hpp)
quietly "$build/bin/kiln-view" .bazel-bin/level.kpack --screenshot "$scratch/merged.png"

sed -i 's/, "crate.png"//' BUILD
if run_bazel build //:level --spawn_strategy=sandboxed &>"$scratch/log"; then fail "an image that was not declared went unnoticed"; fi
grep -q 'crate.mtl.*crate.png' "$scratch/log" || fail "unclear error: $(<"$scratch/log")"
