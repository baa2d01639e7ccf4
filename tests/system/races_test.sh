#!/usr/bin/env bash
# Concurrent loads are clean under ThreadSanitizer.
# shellcheck source=setup.sh
source "$(dirname "$0")/setup.sh"
flags=(-fsanitize=thread -gline-tables-only)
quietly cmake -G Ninja -S "$source_dir" -B runtime -DCMAKE_CXX_COMPILER=clang++-16 -DKILN_BUILD_COOKER=OFF -DCMAKE_BUILD_TYPE=Race "-DCMAKE_CXX_FLAGS=${flags[*]}"
quietly cmake --build runtime
quietly clang++-16 -std=c++20 "${flags[@]}" -DVK_NO_PROTOTYPES "-I$source_dir"{,/runtime/include,/formats/include} -o loads \
    "$source_dir"/{tests/system/concurrent_loads.cpp,examples/vulkan/gpu.cpp} runtime/lib/libkiln_runtime.a "$build/lib/libkiln_volk.a" -lzstd -lmeshoptimizer

# The driver is not instrumented, so TSan cannot see how it synchronises. Without ASLR, TSan runs on any kernel.
TSAN_OPTIONS='halt_on_error=1 ignore_noninstrumented_modules=1' setarch -R ./loads "$source_dir/tests/fixtures/v1-small.kpack"
