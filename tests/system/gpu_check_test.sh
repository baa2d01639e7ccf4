#!/usr/bin/env bash
# The folder that scripts/check-gpu writes is small, takes nothing from the build, and passes on both software drivers.
# shellcheck source=setup.sh
source "$(dirname "$0")/setup.sh"
quietly cmake --build "$build" --target kiln-gpu-check
"$source_dir/tests/gpu_check/write_folder.sh" "$build" written
mv written 'moved é'
(($(du -sb 'moved é' | cut -f1) < 50000000)) || fail "the folder has $(du -sb 'moved é')"
foreign=$(LD_LIBRARY_PATH='moved é/lib' ldd 'moved é'/{kiln-gpu-check,lib/*.so*} | grep '=>' | grep -Ev 'moved|lib(c|m|gcc_s|stdc\+\+)\.so' || true)
[[ -z $foreign ]] || fail "it needs $foreign"

export VK_ICD_FILENAMES=/usr/share/vulkan/icd.d/lvp_icd.x86_64.json:/usr/lib/chromium/vk_swiftshader_icd.json
quietly "$build/bin/kiln" cook "$source_dir/test_data" --compression none -o stored.kpack
for device in llvmpipe SwiftShader; do
    quietly 'moved é/check' --device $device stored.kpack
    for line in "^Device: $device" '^Memory type 0' ' passed$' 'stored.kpack, .import_mapping.' 'Stream 1000 tiny'; do
        grep -q "$line" log || fail "the report lacks '$line': $(<log)"
    done
done
if 'moved é/check' --device nothing 2>log; then fail "it ran on another device"; fi
grep -q "is 'nothing', but the suitable devices are: .*llvmpipe" log || fail "unclear error: $(<log)"
