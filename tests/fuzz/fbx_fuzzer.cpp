// The input is an FBX file.
#include "cooker/import/fbx/tree/tree.hpp"
#include "tests/fuzz/cook_bytes.hpp"

namespace kiln::fuzz {
namespace {

/// Older files go to assimp, which is not kiln's to harden.
bool is_old_fbx(ByteSpan bytes) {
    const SourceFile file{"a.fbx", {bytes}};
    try {
        const std::optional<fbx::Tree> binary = fbx::parse_binary(file);
        return (binary ? binary->version : fbx::parse_text(file).version) < fbx::first_version;
    } catch (const CookError&) {
        return false;
    }
}

}  // namespace
}  // namespace kiln::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::byte* data, std::size_t size) {
    if (!kiln::fuzz::is_old_fbx({data, size})) kiln::fuzz::cook_bytes("a.fbx", {data, size});
    return 0;
}
