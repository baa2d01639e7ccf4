// Highway can choose among instruction sets itself, but its library takes milliseconds to load, on every cook.
#include "cooker/texture/kernels.hpp"

#include "formats/compiler.hpp"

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
    if (cpu_reaches(X86Level::sse4)) all.push_back(sse4_kernels());
    if (cpu_reaches(X86Level::avx2)) all.push_back(avx2_kernels());
#ifdef KILN_HAS_AVX512_KERNELS
    if (cpu_reaches(X86Level::avx512)) all.push_back(avx3_kernels());
#endif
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
