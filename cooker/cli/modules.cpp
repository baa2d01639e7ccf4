// Stands in for the functions that this kiln command keeps in modules.
#include <dlfcn.h>

#include "cooker/base/features.hpp"
#include "cooker/files/http/http.hpp"
#include "cooker/import/import.hpp"
#include "cooker/texture/read/readers.hpp"

namespace kiln::cooker {
namespace {

/// A module lies beside the command in a build folder, and among the libraries once installed.
template <class Function>
Function load_module(const char* name, const Location& needed_by) {
    const fs::path folder = fs::read_symlink("/proc/self/exe").parent_path();
    fs::path path = folder / fmt::format("kiln-{}.so", name);
    if (!fs::exists(path)) path = (folder / KILN_MODULE_FOLDER / path.filename()).lexically_normal();
    void* const module = dlopen(path.c_str(), RTLD_NOW);
    const void* const function = module == nullptr ? nullptr : dlsym(module, "kiln_module_function");
    if (function == nullptr) fail(needed_by, "this needs kiln's {} module; install kiln again ({})", name, dlerror());
    return *static_cast<const Function*>(function);
}

}  // namespace

#if KILN_WITH_ASSIMP
Model import_with_assimp(const SourceFile& file, Sources& sources) {
    static const auto importer = load_module<decltype(&import_with_assimp)>("assimp", {file.path});
    return importer(file, sources);
}
#endif

ImageContents read_with_library(ImageLibrary library, const ImageFile& file, TextureRole role) {
    static const auto reader = load_module<decltype(&read_with_library)>("images", file.where());
    return reader(library, file, role);
}

#if KILN_WITH_CURL
std::unique_ptr<HttpClient> make_http_client(const HttpSettings& settings) {
    static const auto maker = load_module<decltype(&make_http_client)>("http", {});
    return maker(settings);
}
#endif

}  // namespace kiln::cooker
