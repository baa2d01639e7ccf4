// The input is a glTF or GLB file.
#include "tests/fuzz/cook_bytes.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::byte* data, std::size_t size) {
    kiln::fuzz::cook_bytes("a.gltf", {data, size});
    return 0;
}
