#!/usr/bin/env bash
# write_folder.sh BUILD FOLDER
# Copies the check, its data, its libraries, Vulkan's loader and the validation layers into a new folder.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
program=$1/bin/kiln-gpu-check
folder=$2
[[ ! -e $folder ]] || { echo "error: $folder is there already; name a new folder" >&2; exit 1; }
mkdir -p "$folder"/{lib,tests/fixtures}
strip "$program" -o "$folder/kiln-gpu-check"
cp -r "$root"/{LICENSE,test_data,tests/gpu_check/check} "$folder"
cp "$root"/tests/fixtures/*.kpack "$folder/tests/fixtures"

system=/usr/lib/$(gcc -print-multiarch)
cp "$system"/{libvulkan.so.1,libVkLayer_khronos_validation.so} /usr/share/vulkan/explicit_layer.d/VkLayer_khronos_validation.json "$folder/lib"
# A driver may need newer C and C++ libraries than these, so it gets the system's own.
ldd "$program" | awk '/=>/ && $1 !~ /^lib(c|m|gcc_s|stdc\+\+)\.so/ { print $3 }' | xargs cp -t "$folder/lib"
