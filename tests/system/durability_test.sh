#!/usr/bin/env bash
# A cook that is killed, crashes, or runs short of space or memory leaves the earlier pack and the cache usable.
# shellcheck source=setup.sh
source "$(dirname "$0")/setup.sh"
mkdir in out
for number in {1..40}; do sed "s/^v 0 0 0/v 0 -0.$number 0/" "$source_dir/test_data/vase.obj" >"in/$number.obj"; done
"$kiln" cook "$source_dir/test_data" -o earlier.kpack
"$kiln" cook in --meshlets -o complete.kpack

# Each try gets a little longer, until one finishes.
kills=0
for ((delay = 2; ; delay += 2)); do
    cp earlier.kpack out/a.kpack
    rm -rf cache
    status=0
    timeout --foreground --signal=KILL "${delay}e-3" "$kiln" cook in --meshlets -o out/a.kpack --cache cache || status=$?
    cmp -s out/a.kpack earlier.kpack || cmp -s out/a.kpack complete.kpack || fail "a kill after $delay ms damaged the pack"
    "$kiln" cook in --meshlets -o out/a.kpack --cache cache
    cmp out/a.kpack complete.kpack || fail "a kill after $delay ms spoilt the cache"
    ((status != 0)) || break
    kills=$((kills + 1))
done
((kills > 0)) || fail "no cook was killed"

# Under a memory limit, a cook makes do with a small heap and with the threads that it can start.
(ulimit -d 65536 && "$kiln" cook in --meshlets -o out/a.kpack -j 2) || fail "a small cook needs more than 64 MiB"
cmp out/a.kpack complete.kpack
(ulimit -s 1048576 -v 524288 && "$kiln" cook in --meshlets -o out/a.kpack -j 4) || fail "a cook needs all its threads"
cmp out/a.kpack complete.kpack

# assimp reads nested frames by recursion, so these overflow its stack.
{ echo 'xof 0303txt 0032' && printf 'Frame a {\n%.0s' {1..200000}; } >deep.x
status=0
(ulimit -s 1024 && "$kiln" cook in deep.x -o out/a.kpack) 2>log || status=$?
[[ $status == 1 && $(<log) == 'deep.x: error: assimp crashed on this file'* ]] || fail "status $status: $(<log)"
cmp out/a.kpack complete.kpack

# So do glslang's walks of a long sum, while other shaders compile.
{ echo -e '#version 450\nlayout(location = 0) in float a;\nlayout(location = 0) out float b;\nvoid main() { b = a' &&
    printf ' + a%.0s' {1..200000} && echo '; }'; } >sum.frag
status=0
"$kiln" cook sum.frag "$source_dir"/test_data/toon.* -o out/a.kpack 2>log || status=$?
[[ $status == 1 && $(<log) == 'sum.frag: error: the shader compiler crashed'* ]] || fail "status $status: $(<log)"

# A cook that watches outlives assimp's crash, and goes on once the file is gone.
mv deep.x in
(ulimit -s 1024 && exec "$kiln" cook in -o out/watched.kpack --watch) >/dev/null 2>log &
watcher=$!
eventually grep -q 'deep.x: error: assimp crashed' log
rm in/deep.x
eventually test -f out/watched.kpack
kill "$watcher"

# A file size limit makes write() fail halfway, as a full disk does, and needs no privileges.
rm -r out && mkdir out && cp earlier.kpack out/a.kpack
if (trap '' XFSZ && ulimit -f 8 && "$kiln" cook in -o out/a.kpack) 2>log; then fail "the cook did not notice"; fi
grep -q '^out/a.kpack: error: cannot write: File too large' log || fail "unclear error: $(<log)"
cmp out/a.kpack earlier.kpack
[[ $(ls -A out) == a.kpack ]] || fail "a temporary file was left behind"

# The same holds for data that waits on disk, and for memory that runs out.
convert -size 2048x2048 xc:red red.png
for number in 1 2 3; do convert red.png -fill blue -draw "point $number,1" "in/$number.png"; done
large=(cook in -o out/a.kpack --textures rgba8 --compression none -j 2)
if (trap '' XFSZ && ulimit -f 8 && "$kiln" "${large[@]}") 2>log; then fail "the cook did not notice"; fi
[[ $(<log) == 'out/a.kpack: error: cannot write: File too large' ]] || fail "unclear error: $(<log)"
if (ulimit -d 30000 && "$kiln" "${large[@]}") 2>log; then fail "the cook did not notice"; fi
grep -q '^in/1.png: error: out of memory' log || fail "unclear error: $(<log)"
cmp out/a.kpack earlier.kpack
[[ $(ls -A out) == a.kpack ]] || fail "a temporary file was left behind"
