# This workflow passes actionlint, but has never run.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    name: Debian 12
    runs-on: ubuntu-latest
    timeout-minutes: 90
    container:
      image: debian:12
      # The tests under ThreadSanitizer turn address randomization off, which the default profile forbids.
      options: --security-opt seccomp=unconfined
    steps:
      # Without git, the checkout would be a plain folder, and scripts/lint asks git for the files.
      - run: apt-get update && apt-get install -y --no-install-recommends git ca-certificates
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: scripts/test --all

  vcpkg:
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.system }}
    timeout-minutes: 180
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: Windows with MSVC, system: windows-latest }
          - { name: macOS, system: macos-latest }
    defaults:
      run:
        shell: bash
    env:
      VCPKG_DEFAULT_BINARY_CACHE: ${{ github.workspace }}/.cache/vcpkg
    steps:
      - uses: actions/checkout@v4
      - uses: actions/checkout@v4
        # The baseline of vcpkg.json is looked up in the history.
        with: { repository: microsoft/vcpkg, path: .cache/vcpkg-tool, fetch-depth: 0 }
      - uses: actions/cache@v4
        with:
          path: .cache/vcpkg
          key: vcpkg-${{ matrix.system }}-${{ github.run_id }}
          restore-keys: vcpkg-${{ matrix.system }}-
      - name: Build
        run: |
          mkdir -p .cache/vcpkg
          cmake -B build -DCMAKE_BUILD_TYPE=Release --toolchain .cache/vcpkg-tool/scripts/buildsystems/vcpkg.cmake
          cmake --build build --config Release --parallel 3
      # These machines have no Vulkan driver, so nothing is drawn.
      - name: Cook, and read the released packs
        run: |
          PATH=$PWD/build/bin:$PWD/build/bin/Release:$PATH
          kiln cook test_data --strict -o build/demo.kpack
          for pack in build/demo.kpack tests/fixtures/*.kpack; do kiln verify "$pack"; done
