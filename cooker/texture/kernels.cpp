// Highway can choose among instruction sets itself, but its library takes milliseconds to load, on every cook.
#include "cooker/texture/kernels.hpp"

namespace kiln::cooker {

// Each is vector/kernels.cpp, as CMakeLists.txt has it compiled.
Kernels plain_kernels();
Kernels baseline_kernels();
Kernels sse4_kernels();
Kernels avx2_kernels();
Kernels avx3_kernels();

namespace {

#ifdef KILN_HAS_X86_KERNELS
std::vector<Kernels> find_kernels() {
    std::vector<Kernels> all = {plain_kernels()};
    if (!__builtin_cpu_supports("sse4.2")) return all;
    all.push_back(sse4_kernels());
    if (!__builtin_cpu_supports("avx2")) return all;
    all.push_back(avx2_kernels());
    const bool has_avx512 =
        __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
    if (has_avx512) all.push_back(avx3_kernels());
    return all;
}
#else
std::vector<Kernels> find_kernels() {
    return {plain_kernels(), baseline_kernels()};
}
#endif

}  // namespace

std::span<const Kernels> available_kernels() {
    static const std::vector<Kernels> all = find_kernels();
    return all;
}

}  // namespace kiln::cooker
