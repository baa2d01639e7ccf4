// The one name that kiln-assimp.so offers.
#include "cooker/import/import.hpp"

extern "C" [[gnu::visibility("default")]] const auto kiln_module_function = &kiln::cooker::import_with_assimp;
