// The one name that kiln-assimp.so offers.
#include "cooker/import/import.hpp"

extern "C" [[gnu::visibility("default")]] const auto kiln_assimp_importer = &kiln::cooker::import_with_assimp;
