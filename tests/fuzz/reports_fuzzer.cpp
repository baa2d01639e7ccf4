// The input is what a compiler printed, and the depfile that it wrote.
#include <cstdlib>

#include "cooker/shader/external/reports.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
    using namespace kiln::cooker;
    const std::string_view text(data, size);
    for (const Diagnostic& message : read_messages(text, "folder", "a.hlsl")) {
        if (to_string(message).find('\n') != std::string::npos) std::abort();
    }
    try {
        for (const std::string& name : read_depfile(text, {})) {
            if (name.empty()) std::abort();
        }
    } catch (const CookError& error) {
        if (error.diagnostics().empty()) std::abort();
    }
    return 0;
}
