// The one name that kiln-images.so offers.
#include "cooker/texture/read/readers.hpp"
#include "formats/compiler.hpp"

extern "C" KILN_EXPORT const auto kiln_module_function = &kiln::cooker::read_with_library;
