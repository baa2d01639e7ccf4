// The input is an OBJ file. From its first `newmtl` on, it is the material library a.mtl instead.
#include <fstream>

#include "tests/fuzz/cook_bytes.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
    using namespace kiln::fuzz;
    const std::string_view text(data, size);
    const std::size_t split = std::min(text.find("newmtl"), size);
    fs::remove(sandbox() / "a.mtl");
    if (split < size) std::ofstream(sandbox() / "a.mtl", std::ios::binary) << text.substr(split);
    cook_bytes("a.obj", bytes_of(text.substr(0, split)));
    return 0;
}
