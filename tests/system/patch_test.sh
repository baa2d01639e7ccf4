#!/usr/bin/env bash
# After one asset changes, a patch between the packs is at most that asset's size and a hundredth of the pack.
# shellcheck source=setup.sh
source "$(dirname "$0")/setup.sh"

# hill CELLS SEED
hill() {
    awk -v cells="$1" -v seed="$2" 'BEGIN {
        srand(seed)
        for (y = 0; y <= cells; ++y) for (x = 0; x <= cells; ++x) {
            print "v", x + rand(), y + rand(), rand()
            n = y * (cells + 1) + x + 1
            if (x && y) print "f", n - cells - 2, n - cells - 1, n, n - 1
        } }'
}

mkdir in
for number in {100..1099}; do hill $((10 + number % 9)) "$number" >"in/$number.obj"; done
hill 100 1 >in/large.obj
for number in 1 2 3; do convert -seed $number -size 512x512 plasma: "in/$number.tga"; done
"$kiln" cook in -o new.kpack

# after NAME: that asset has just been edited.
after() {
    mv new.kpack old.kpack
    "$kiln" cook in -o new.kpack
    local size patch
    size=$("$kiln" diff old.kpack new.kpack | awk -v name="$1" '$1 == "changed" && $NF == name { print $5 }')
    patch=$(zstd -q --patch-from old.kpack --stdout new.kpack | wc -c)
    echo "$1: $size bytes, patch $patch, pack $(stat -c %s new.kpack)"
    ((patch <= ${size:?} + $(stat -c %s new.kpack) / 100)) || fail "the patch is too large"
}

convert -seed 4 -size 512x512 plasma: in/1.tga && after 1.tga
hill 120 2 >in/large.obj && after large.obj
for number in 100 500 1000; do hill 7 1$number >in/$number.obj && after $number.obj; done
