#!/usr/bin/env bash
# large.sh BUILD
# Time and peak memory for a project of 10,000 assets, and for 48 and 480 large images. Needs 40 GB on the build's disk.
TMPDIR=$(realpath "$1")
export TMPDIR
# shellcheck source=../system/setup.sh
source "$(dirname "$0")/../system/setup.sh"
# shellcheck source=../system/servers.sh
source "$source_dir/tests/system/servers.sh"

# measure COMMAND...
# Sets $seconds and $mib. What earlier commands wrote goes to the disk first, so that they do not slow this one.
measure() {
    sync
    /usr/bin/time -f '%e %M' -o measured "$@" >log 2>&1 || { tail log; fail "$*"; }
    read -r seconds kib <measured
    mib=$((kib / 1024))
}

# row LABEL COMMAND...
row() {
    measure "${@:2}"
    printf '| %s | %s | %s |\n' "$1" "$seconds" "$mib"
}

heading() { printf '\n| %s | Seconds | Peak, MiB |\n| --- | ---: | ---: |\n' "$1"; }
mib_in() { du -sm --apparent-size "$1" | cut -f1; }
median() { sort -g | sed -n 3p; }

measure_project() {
    "$build/bin/make-project" project
    local port cook=("$kiln" cook project -o a.kpack --cache cache --cache-size 20G)
    heading "$(find project -type f | wc -l) assets, $(mib_in project) MiB"
    row 'Clean cook' "${cook[@]}"
    row 'Nothing changed' "${cook[@]}"
    for turn in {1..5}; do
        printf '%s' "edit $turn" | dd of=project/00/0-1024.tga bs=1 seek=1000 conv=notrunc status=none
        measure "${cook[@]}" -v
        [[ $(grep -c ^cooked log) == 1 ]] || fail "an edit did not cook one asset"
        echo "$seconds $mib" >>edits
        measure sh -c 'find project -type f -exec cat {} + >/dev/null && cp --reflink=never a.kpack copy.new && mv copy.new copy.kpack'
        echo "$seconds" >>floors
    done
    read -r seconds mib < <(median <edits)
    echo "| One image edited | $seconds | $mib |"
    echo "| \`cat\` of the sources and \`cp\` of the pack | $(median <floors) | |"

    port=$(free_port)
    start_open_nginx "$port"
    row 'Filling the remote cache' "${cook[@]}" --remote-cache "http://127.0.0.1:$port"
    rm -r cache a.kpack
    row 'From the remote cache' "${cook[@]}" --remote-cache "http://127.0.0.1:$port" -v
    [[ $(grep -c ^cooked log) == 0 ]] || fail "the remote cache did not serve all: $(grep -v ^c log)"
    cmp a.kpack copy.kpack
    row "\`merge\` of that one pack" "$kiln" merge a.kpack -o copy.kpack
    printf '\nThe pack has %s MiB. An edit takes %.2f of the time of cat and cp.\n' "$(mib_in a.kpack)" \
        "$(awk "BEGIN { print $(median <edits | cut -d' ' -f1) / $(median <floors) }")"
    rm -r project cache nginx/entries ./*.kpack
}

measure_images() {
    "$build/bin/make-project" images "$1"
    local cook=("$kiln" cook images -o a.kpack --textures rgba8 -j 2)
    heading "$1 images as rgba8, with -j 2"
    row 'Cook' "${cook[@]}"
    row 'Cook that fills a cache' "${cook[@]}" --cache cache --cache-size 20G
    row 'Cached cook' "${cook[@]}" --cache cache
    rm -r images cache
    row "\`merge\`" "$kiln" merge a.kpack -o b.kpack
    rm b.kpack
    row "\`cp\` of the pack" cp --reflink=never a.kpack b.kpack
    row "\`inspect --json\`" "$kiln" inspect --json a.kpack
    row "\`verify\`" "$kiln" verify a.kpack
    printf '\nThe pack has %s MiB.\n' "$(mib_in a.kpack)"
    rm ./*.kpack
}

measure_memory_option() {
    "$build/bin/make-project" images 48
    local cook=("$kiln" cook images -o a.kpack --textures rgba8 -j 8)
    heading '48 images as rgba8, with -j 8'
    row 'Cook' "${cook[@]}"
    row "With \`--memory 200M\`" "${cook[@]}" --memory 200M
    rm -r images a.kpack
}

measure_project
measure_memory_option
measure_images 48
measure_images 480
