#!/usr/bin/env bash
# Concurrent loads, loads through VMA and a long run of the streaming example with frames in flight are clean under ThreadSanitizer.
# shellcheck source=setup.sh
source "$(dirname "$0")/setup.sh"
flags=(-fsanitize=thread -gline-tables-only)
quietly cmake -G Ninja -S "$source_dir" -B runtime -DCMAKE_CXX_COMPILER=clang++-16 -DKILN_BUILD_COOKER=OFF -DCMAKE_BUILD_TYPE=Race "-DCMAKE_CXX_FLAGS=${flags[*]}"
quietly cmake --build runtime
compile=(clang++-16 -std=c++20 "${flags[@]}" -DVK_NO_PROTOTYPES "-I$source_dir"{,/runtime/include,/formats/include}
    -isystem /usr/include/stb -isystem "$source_dir/build/debian/vma/usr/include")
printf '%s\0' "$source_dir"/{examples/vulkan/{canvas,descriptors,features,gpu,image},examples/stream/{memory_budget,renderer,streamer,world},tests/support/busy_queue,tests/system/{concurrent_loads,streaming_soak,vma_loads}}.cpp |
    quietly xargs -0 -P "$(nproc)" -n 1 "${compile[@]}" -c
ar rc examples.a {busy_queue,canvas,descriptors,features,gpu,image,memory_budget,renderer,streamer,world}.o

run() {
    quietly "${compile[@]}" -o "$1" "$1.o" examples.a runtime/lib/libkiln_runtime.a "$build/lib/libkiln_volk.a" -lstb -lzstd -lmeshoptimizer
    # The driver is not instrumented, so TSan cannot see how it synchronises. Without ASLR, TSan runs on any kernel.
    TSAN_OPTIONS='halt_on_error=1 ignore_noninstrumented_modules=1' setarch -R "./$1" "$2"
}
run concurrent_loads "$source_dir/tests/fixtures/v1-small.kpack"
run vma_loads "$source_dir/tests/fixtures/v1-small.kpack"
run streaming_soak "$build/examples/stream"
