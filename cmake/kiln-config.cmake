include("${CMAKE_CURRENT_LIST_DIR}/runtime_dependencies.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/kiln-targets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/kiln_add_pack.cmake")
