// The one name that kiln-images.so offers.
#include "cooker/texture/read/readers.hpp"

extern "C" [[gnu::visibility("default")]] const auto kiln_module_function = &kiln::cooker::read_with_library;
