#!/usr/bin/env bash
# The runtime stays small, and a good guest in a game's process.
# shellcheck source=setup.sh
source "$(dirname "$0")/setup.sh"
library=$build/lib/libkiln_runtime.a

bytes=$(size -A "$build/bin/smallest-game" | awk '$1 == ".text" || $1 == ".rodata" { sum += $2 } END { print sum }')
echo "A game that opens, loads and draws has $bytes bytes of code and constants"
# The limit catches an accident, such as a new dependency. It is no target.
((bytes > 0 && bytes < 300000)) || fail "that game has $bytes bytes"

# The linker keeps one copy of an inline function. If that were one with AVX2, older CPUs would crash in it.
nm -CA "$library" | grep -E 'avx2[^:]*\.o:.* W ' >weak || true
if grep -v 'avx2::' weak; then fail "code for AVX2 could stand in for plain code"; fi

nm -C "$library" >symbols
grep -q 'kiln::Loader::create' symbols || fail "the symbols cannot be read"
if grep -E ' vk[A-Z]| (__cxa_throw|f?printf|f?puts|abort|exit)$' symbols; then fail "the runtime names Vulkan's symbols, throws, prints or exits"; fi
if grep -E ' [bBdD] ' symbols | grep -v 'vtable'; then fail "the runtime has global state"; fi
