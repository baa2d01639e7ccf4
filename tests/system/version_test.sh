#!/usr/bin/env bash
# The installed package states the project's version everywhere, and meets a request for any release up to that.
# shellcheck source=setup.sh
source "$(dirname "$0")/setup.sh"
quietly cmake --install "$build" --prefix prefix
version=$(sed -n 's/^project(kiln VERSION \([0-9.]*\).*/\1/p' "$source_dir/CMakeLists.txt")

[[ $(prefix/bin/kiln --version) == "kiln $version "* ]] || fail "kiln is not $version"
[[ $(prefix/bin/kiln-view --version) == "kiln-view $version" ]] || fail "kiln-view is not $version"
for package in kiln kiln_c; do
    grep -qx "Version: $version" prefix/lib/pkgconfig/$package.pc || fail "$package.pc is not $version"
done

cat >CMakeLists.txt <<'END'
cmake_minimum_required(VERSION 3.25)
project(game LANGUAGES CXX)
find_package(kiln ${wanted} REQUIRED)
END
configure=(cmake -G Ninja -B game "-DCMAKE_PREFIX_PATH=$scratch/prefix")
for wanted in 1.0 1.2 1.3; do quietly "${configure[@]}" -Dwanted=$wanted; done
if "${configure[@]}" -Dwanted=99 &>log; then fail "a request for a later version is met"; fi
