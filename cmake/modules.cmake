# Loading shared libraries for assimp and for the rarer image formats would be most of the command's start, and most
# cooks never use them. So on Linux, the code that needs them lies in modules, which the command loads on demand and
# which call back into it.

get_target_property(assimp_type assimp::assimp TYPE)
if(CMAKE_SYSTEM_NAME STREQUAL "Linux" AND assimp_type STREQUAL "SHARED_LIBRARY")
    set(kiln_has_modules ON)
    file(RELATIVE_PATH installed "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBDIR}/kiln")
    target_sources(kiln_cli PRIVATE "${PROJECT_SOURCE_DIR}/cooker/cli/modules.cpp")
    target_compile_definitions(kiln_cli PRIVATE "KILN_MODULE_FOLDER=\"${installed}\"")
    target_link_libraries(kiln_cli PRIVATE ${CMAKE_DL_LIBS})
    set_target_properties(kiln_cli PROPERTIES ENABLE_EXPORTS ON)
    set_target_properties(kiln_cooker PROPERTIES CXX_VISIBILITY_PRESET default)
    # The modules' libraries are to go on using their own Draco and libdeflate.
    target_link_options(kiln_cli PRIVATE LINKER:--exclude-libs=libdraco.a:libdeflate.a)
endif()

# Makes the object library kiln_<name>, which any other program that links kiln_cooker needs too. The module is that
# and the current folder's module.cpp.
function(kiln_add_module name)
    cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
    add_library(kiln_${name} OBJECT ${arg_SOURCES})
    kiln_configure_target(kiln_${name})
    target_link_libraries(kiln_${name} PUBLIC kiln_cooker PRIVATE ${arg_LIBRARIES})
    set_target_properties(kiln_${name} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
    if(NOT kiln_has_modules)
        target_link_libraries(kiln_cli PRIVATE kiln_${name})
        return()
    endif()

    set(module kiln_${name}_module)
    add_library(${module} MODULE module.cpp $<TARGET_OBJECTS:kiln_${name}>)
    kiln_configure_target(${module})
    target_include_directories(${module} SYSTEM PRIVATE $<TARGET_PROPERTY:kiln_cooker,INTERFACE_INCLUDE_DIRECTORIES>)
    target_link_libraries(${module} PRIVATE ${arg_LIBRARIES} fmt::fmt)
    set_target_properties(${module} PROPERTIES PREFIX "" OUTPUT_NAME kiln-${name}
        LIBRARY_OUTPUT_DIRECTORY $<TARGET_FILE_DIR:kiln_cli>)
    add_dependencies(kiln_cli ${module})
endfunction()
