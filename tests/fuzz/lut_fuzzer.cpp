// The input is a `.cube` file. It must be refused with a `CookError`, or read to a cube of finite colours.
#include <cstdlib>

#include "cooker/texture/read/lut.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::byte* data, std::size_t size) {
    using namespace kiln::cooker;
    try {
        const Layers<glm::vec4> slices = read_cube_file({"a", {"a"}, SharedBytes{{data, size}}});
        for (const MipChain<glm::vec4>& slice : slices) {
            if (slice[0].texels.size() != slices.size() * slices.size()) std::abort();
            for (const glm::vec4& texel : slice[0].texels) {
                if (!std::isfinite(texel.r + texel.g + texel.b)) std::abort();
            }
        }
    } catch (const CookError& error) {
        if (error.diagnostics().empty()) std::abort();
    }
    return 0;
}
