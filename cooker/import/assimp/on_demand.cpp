// Stands in for the importer, in a kiln command that keeps it in a module.
#include <dlfcn.h>

#include "cooker/import/import.hpp"

namespace kiln::cooker {
namespace {

using ImportFunction = decltype(&import_with_assimp);

/// The module lies beside the command in a build folder, and among the libraries once installed.
ImportFunction load_importer(const fs::path& for_file) {
    const fs::path folder = fs::read_symlink("/proc/self/exe").parent_path();
    fs::path path = folder / "kiln-assimp.so";
    if (!fs::exists(path)) path = (folder / KILN_MODULE_FOLDER / path.filename()).lexically_normal();
    void* const module = dlopen(path.c_str(), RTLD_NOW);
    const void* const importer = module == nullptr ? nullptr : dlsym(module, "kiln_assimp_importer");
    if (importer == nullptr)
        fail({for_file}, "this format needs kiln's assimp module; install kiln again ({})", dlerror());
    return *static_cast<const ImportFunction*>(importer);
}

}  // namespace

Model import_with_assimp(const SourceFile& file, Sources& sources) {
    static const ImportFunction importer = load_importer(file.path);
    return importer(file, sources);
}

}  // namespace kiln::cooker
