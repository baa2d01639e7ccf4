# shellcheck shell=bash disable=SC2034
# The Debian 12 packages that the scripts need. They source this file.

build_packages=(
    cmake ninja-build g++ libassimp-dev libcli11-dev libdraco-dev draco libfmt-dev libglfw3-dev libglm-dev
    libmeshoptimizer-dev libsimdjson-dev libspirv-cross-c-shared-dev libstb-dev libtomlplusplus-dev libvulkan-dev
    libvulkan-volk-dev libxxhash-dev libzstd-dev glslang-dev glslang-tools spirv-tools nlohmann-json3-dev zlib1g-dev
    libastcenc-dev libdeflate-dev libhwy-dev libjpeg62-turbo-dev libopenexr-dev libtiff-dev libwebp-dev mesa-vulkan-drivers
)
bench_packages=(assimp-utils gltfpack time astcenc git)
sanitizer_packages=(clang-16 libclang-rt-16-dev llvm-16)
test_packages=(
    libgtest-dev libgmock-dev vulkan-validationlayers ccache make git file dpkg-dev xvfb xauth xdotool x11-apps
    imagemagick g++-mingw-w64-x86-64-posix wine wine64 clang-format-16 clang-tidy-16 shellcheck python3-numpy
    python3-pil astcenc chromium-common lib32stdc++-12-dev libc6-dev-i386 glslc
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

# unpack_packages SUITE FOLDER PACKAGE...
# Unpacks packages of another Debian suite into a folder, once. The system's own packages and sources stay as they are.
unpack_packages() {
    local suite=$1 folder=$2 mirror package
    shift 2
    [[ $(cat "$folder/packages" 2>/dev/null) != "$*" ]] || return 0
    echo "Unpacking from $suite: $*" >&2
    rm -rf "$folder"
    mkdir -p "$folder/apt/lists/partial"
    mirror=$(apt-get indextargets --no-release-info --format "\$(REPO_URI)" 'Release: bookworm' | sed -n 1p)
    (
        cd "$folder/apt" || exit
        echo "deb $mirror $suite main" >sources.list
        local apt=(apt-get -qq -o "Dir::Etc::SourceList=$PWD/sources.list" -o Dir::Etc::SourceParts=-
            -o "Dir::State::Lists=$PWD/lists" -o "Dir::Cache=$PWD" -o "APT::Sandbox::User=$(id -un)")
        "${apt[@]}" update
        for package; do "${apt[@]}" download "$package/$suite"; done
        for package in ./*.deb; do dpkg-deb -x "$package" ..; done
    )
    rm -r "$folder/apt"
    echo "$*" >"$folder/packages"
}

# unpack_npm PACKAGE@VERSION SHA256 FOLDER
# Unpacks an npm package into a folder, once, and runs none of its scripts.
unpack_npm() {
    local package=$1 sha256=$2 folder=$3 archive
    [[ $(cat "$folder/sha256" 2>/dev/null) != "$sha256" ]] || return 0
    # Debian's npm conflicts with a Node.js from elsewhere, which brings its own.
    command -v npm >/dev/null || install_packages npm
    rm -rf "$folder"
    mkdir -p "$folder"
    archive=$folder/$(cd "$folder" && npm pack --silent --ignore-scripts "$package")
    sha256sum --check --quiet <<<"$sha256  $archive"
    tar -xzf "$archive" -C "$folder" --strip-components 1
    rm "$archive"
    echo "$sha256" >"$folder/sha256"
}
