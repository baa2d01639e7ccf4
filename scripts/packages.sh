# shellcheck shell=bash disable=SC2034
# The Debian 12 packages that the scripts need. They source this file.

build_packages=(
    cmake ninja-build g++ libassimp-dev libcli11-dev libdraco-dev draco libfmt-dev libglfw3-dev libglm-dev
    libmeshoptimizer-dev libsimdjson-dev libspirv-cross-c-shared-dev libstb-dev libtomlplusplus-dev libvulkan-dev
    libvulkan-volk-dev libxxhash-dev libzstd-dev glslang-dev glslang-tools spirv-tools nlohmann-json3-dev zlib1g-dev
    mesa-vulkan-drivers
)
bench_packages=(assimp-utils gltfpack time)
sanitizer_packages=(clang-16 libclang-rt-16-dev llvm-16)
test_packages=(
    libgtest-dev libgmock-dev vulkan-validationlayers ccache make git file dpkg-dev xvfb xauth xdotool x11-apps
    imagemagick g++-mingw-w64-x86-64-posix wine wine64 clang-format-16 clang-tidy-16 shellcheck python3-numpy
)

# Installs those of the named packages that are missing, and says which.
install_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian. Make sure that you have the equivalents of: $*" >&2
        return
    fi
    local package missing=() as_root=()
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing: ${missing[*]}" >&2
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}
