#!/usr/bin/env bash
# windows.sh BUILD WINDOWS_BUILD
# What only a Windows user meets, tried on the zip under Wine. Needs a display.
windows_build=$(realpath "$2")
# shellcheck source=../system/setup.sh
source "$(dirname "$0")/../system/setup.sh"

quietly cpack --config "$windows_build/CPackConfig.cmake" -B packages
unzip -q packages/*.zip -d zip
bin=$(echo "$scratch"/zip/*/bin)
for program in "$bin"/{kiln.exe,kiln-view.exe,libkiln_c.dll}; do
    if x86_64-w64-mingw32-objdump -p "$program" | grep -E 'DLL Name: (lib|z)'; then fail "$program needs more than Windows has"; fi
done

drive=$(winepath --windows "$scratch")
mkdir 'é 木' && cp "$source_dir"/test_data/crate.* 'é 木'
quietly wine "$bin/kiln.exe" cook "$drive\\é 木\\crate.obj" -o "$drive\\é 木\\out\\🔥.kpack" --strict --depfile a.d
quietly wine "$bin/kiln.exe" cook "$drive\\é 木\\" -o folder.kpack --strict
grep -qF "${drive//\\//}/é\\ 木/crate.png" a.d || fail "the depfile has no drive letters: $(<a.d)"
quietly wine "$bin/kiln-view.exe" 'é 木\out\🔥.kpack' --screenshot 'é 木\🔥.png'
quietly "$build/bin/kiln-view" 'é 木/out/🔥.kpack' --screenshot own.png
quietly compare -metric AE -fuzz 1% own.png 'é 木/🔥.png' null:

# A console gets colours and UTF-8. Wine's own turns them into those of this terminal.
script -qec "wine '$bin/kiln.exe' cook 木.obj -o a.kpack" /dev/null >log || true
[[ $(sed 's/\x1b\[?25[hl]//g' log) == *木*.obj:*$'\e[91m'error* ]] || fail "the console shows: $(cat -v log)"

# The viewer has the pack open in a window while a watching cook replaces it.
wine "$bin/kiln.exe" cook 'é 木' -o watched.kpack --watch >cooks 2>&1 &
eventually grep -qs waiting cooks
wine "$bin/kiln-view.exe" watched.kpack --width 300 --height 300 &
eventually xdotool search --onlyvisible --name kiln-view
picture() { xwd -root -silent | convert xwd:- -format '%k %#' info:; }
has_drawn() { [[ $(picture) =~ ^[0-9]{3} ]]; }
eventually has_drawn
before=$(picture)
cp "$source_dir/test_data/vase.obj" 'é 木'
has_changed() { [[ $(picture) != "$before" ]]; }
eventually has_changed
[[ $(grep -c ^wrote cooks) == 2 ]] || fail "the watching cook said: $(<cooks)"

KILN_UNDER_TEST=$windows_build/kiln bash "$source_dir/tests/system/remote_cache_test.sh" "$build"
