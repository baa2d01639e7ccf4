// The input is a SPIR-V module. It must be refused with a `CookError`, or give a header and a pack that opens.
#include "cooker/assets/shader_asset.hpp"
#include "cooker/generate/cpp_header.hpp"
#include "tests/fuzz/cook_bytes.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::byte* data, std::size_t size) {
    using namespace kiln::fuzz;
    const FileRules rules;
    Warnings warnings;
    Sources sources(rules, warnings);
    try {
        Bundle bundle =
            cook_shader("a.spv", {"a.spv", SharedBytes::take(Bytes(data, data + size / 4 * 4))}, sources, {});
        if (generate_header(bundle, "a").empty()) std::abort();
        encode_small_blocks(bundle, Compression::fast);
        const Bytes file = build_pack(std::move(bundle)).joined();
        if (!kiln::Pack::view(file)) std::abort();
    } catch (const CookError& error) {
        if (error.diagnostics().empty()) std::abort();
    }
    return 0;
}
