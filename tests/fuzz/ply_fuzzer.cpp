// The input is a PLY file.
#include "tests/fuzz/cook_bytes.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::byte* data, std::size_t size) {
    kiln::fuzz::cook_bytes("a.ply", {data, size});
    return 0;
}
