#!/usr/bin/env bash
# The check of the cooker's layers notices each kind of breach.
# shellcheck source=setup.sh
source "$(dirname "$0")/setup.sh"

# expect_breach FILE FOLDER MESSAGE: has FILE include a header of FOLDER.
expect_breach() {
    rm -rf cooker
    cp -r "$source_dir/cooker" .
    mkdir -p "cooker/$(dirname "$1")"
    echo "#include \"cooker/$2/any.hpp\"" >>"cooker/$1"
    if "$source_dir/scripts/layers" cooker 2>log; then fail "$1 may include $2"; fi
    grep -q "$3" log || fail "$(cat log)"
}

quietly "$source_dir/scripts/layers"
expect_breach model/model.hpp texture "model includes texture"
expect_breach tools/tools.hpp project "tools includes project"
expect_breach layout/layout.hpp geometry "in a circle"
expect_breach helpers/any.hpp base "in no layer"
