// The one name that kiln-http.so offers.
#include "cooker/files/http/http.hpp"
#include "formats/compiler.hpp"

extern "C" KILN_EXPORT const auto kiln_module_function = &kiln::cooker::make_http_client;
