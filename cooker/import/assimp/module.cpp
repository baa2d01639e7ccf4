// The one name that kiln-assimp.so offers.
#include "cooker/import/import.hpp"
#include "formats/compiler.hpp"

extern "C" KILN_EXPORT const auto kiln_module_function = &kiln::cooker::import_with_assimp;
