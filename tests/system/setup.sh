# shellcheck shell=bash disable=SC2034
# Sourced by each test, whose one argument is kiln's build folder. Leaves it in a scratch folder.
set -euo pipefail
build=$(cd "$1" && pwd)
source_dir=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
kiln=$build/bin/kiln
scratch=$(mktemp -d)
trap 'jobs -p | xargs -r kill 2>/dev/null; rm -rf "$scratch"' EXIT
cd "$scratch"

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

# Shows a command's output only if it fails. The output stays in $scratch/log.
quietly() {
    "$@" >"$scratch/log" 2>&1 || { cat "$scratch/log"; fail "$*"; }
}

# Waits up to a minute for a command to succeed.
eventually() {
    for _ in {1..300}; do
        if "$@"; then return; fi
        sleep 0.2
    done
    fail "never true: $*"
}
