// The input is a SPIR-V module. It must be refused with a `CookError`, or give a header and a pack that opens.
#include "cooker/assets/shader_asset.hpp"
#include "cooker/generate/headers.hpp"
#include "tests/fuzz/cook_bytes.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::byte* data, std::size_t size) {
    using namespace kiln::fuzz;
    const FileRules rules;
    Warnings warnings;
    Sources sources(rules, warnings);
    try {
        Bundle bundle =
            cook_shader("a.spv", {"a.spv", SharedBytes::take(Bytes(data, data + size / 4 * 4))}, sources, {});
        if (generate_cpp_header(bundle, "a").empty() || generate_c_header(bundle, "a").empty()) std::abort();
        const Bytes file = pack_of(std::move(bundle));
        if (!kiln::Pack::view(file)) std::abort();
    } catch (const CookError& error) {
        if (error.diagnostics().empty()) std::abort();
    }
    return 0;
}
