# Whatever links kiln_cooker needs `import_with_assimp` from here.
add_library(kiln_assimp OBJECT assimp.cpp file_system.cpp materials.cpp prepare.cpp)
kiln_configure_target(kiln_assimp)
target_link_libraries(kiln_assimp PUBLIC kiln_cooker PRIVATE assimp::assimp)
set_target_properties(kiln_assimp PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)

get_target_property(assimp_type assimp::assimp TYPE)
if(NOT CMAKE_SYSTEM_NAME STREQUAL "Linux" OR NOT assimp_type STREQUAL "SHARED_LIBRARY")
    target_link_libraries(kiln_cli PRIVATE kiln_assimp)
    return()
endif()

# Loading a shared assimp is nearly half of the command's start, and most cooks never use it. So the importer is a
# module, which the command loads on demand and which calls back into it.
add_library(kiln_assimp_module MODULE module.cpp $<TARGET_OBJECTS:kiln_assimp>)
kiln_configure_target(kiln_assimp_module)
target_include_directories(kiln_assimp_module SYSTEM PRIVATE $<TARGET_PROPERTY:kiln_cooker,INTERFACE_INCLUDE_DIRECTORIES>)
target_link_libraries(kiln_assimp_module PRIVATE assimp::assimp fmt::fmt)
set_target_properties(kiln_assimp_module PROPERTIES PREFIX "" OUTPUT_NAME kiln-assimp
    LIBRARY_OUTPUT_DIRECTORY $<TARGET_FILE_DIR:kiln_cli>)

file(RELATIVE_PATH installed "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBDIR}/kiln")
target_sources(kiln_cli PRIVATE on_demand.cpp)
target_compile_definitions(kiln_cli PRIVATE "KILN_MODULE_FOLDER=\"${installed}\"")
target_link_libraries(kiln_cli PRIVATE ${CMAKE_DL_LIBS})
set_target_properties(kiln_cli PROPERTIES ENABLE_EXPORTS ON)
set_target_properties(kiln_cooker PROPERTIES CXX_VISIBILITY_PRESET default)
# assimp is to go on using its own Draco.
target_link_options(kiln_cli PRIVATE LINKER:--exclude-libs=libdraco.a)
add_dependencies(kiln_cli kiln_assimp_module)
