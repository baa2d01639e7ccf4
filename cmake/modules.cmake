# Loading shared libraries for assimp, the rarer image formats and HTTP would be most of the command's start, and most
# cooks never use them. So on Linux, the code that needs them lies in modules, which the command loads on demand and
# which call back into it.

set(assimp_type SHARED_LIBRARY)
if(KILN_WITH_ASSIMP)
    get_target_property(assimp_type assimp::assimp TYPE)
endif()
if(CMAKE_SYSTEM_NAME STREQUAL "Linux" AND assimp_type STREQUAL "SHARED_LIBRARY")
    set(kiln_has_modules ON)
    file(RELATIVE_PATH installed "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBDIR}/kiln")
    target_sources(kiln_cli PRIVATE "${PROJECT_SOURCE_DIR}/cooker/cli/modules.cpp")
    target_compile_definitions(kiln_cli PRIVATE "KILN_MODULE_FOLDER=\"${installed}\"")
    target_link_libraries(kiln_cli PRIVATE ${CMAKE_DL_LIBS})
    set_target_properties(kiln_cli PROPERTIES ENABLE_EXPORTS ON)
    set_target_properties(kiln_cooker kiln_cooker_commands PROPERTIES CXX_VISIBILITY_PRESET default)
    target_link_options(kiln_cli PRIVATE ${kiln_flags_module_host})
endif()

# A program other than the command links this, and gets the cooker with the code of all modules.
add_library(kiln_whole_cooker INTERFACE)
target_link_libraries(kiln_whole_cooker INTERFACE kiln_cooker)
if(NOT kiln_has_modules)
    target_link_libraries(kiln_cli PRIVATE kiln_whole_cooker)
endif()

# The module is those sources and the current folder's module.cpp.
function(kiln_add_module name)
    cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
    set(code kiln_${name}_code)
    add_library(${code} OBJECT ${arg_SOURCES})
    kiln_configure_target(${code})
    kiln_unity_build(${code})
    target_link_libraries(${code} PUBLIC kiln_cooker PRIVATE ${arg_LIBRARIES})
    set_target_properties(${code} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
    target_link_libraries(kiln_whole_cooker INTERFACE ${code})
    target_sources(kiln_whole_cooker INTERFACE $<TARGET_OBJECTS:${code}>)
    if(NOT kiln_has_modules)
        return()
    endif()

    set(module kiln_${name}_module)
    add_library(${module} MODULE module.cpp $<TARGET_OBJECTS:${code}>)
    kiln_configure_target(${module})
    target_include_directories(${module} SYSTEM PRIVATE $<TARGET_PROPERTY:kiln_cooker,INTERFACE_INCLUDE_DIRECTORIES>)
    target_link_libraries(${module} PRIVATE ${arg_LIBRARIES} fmt::fmt)
    set_target_properties(${module} PROPERTIES PREFIX "" OUTPUT_NAME kiln-${name}
        LIBRARY_OUTPUT_DIRECTORY $<TARGET_FILE_DIR:kiln_cli>)
    add_dependencies(kiln_cli ${module})
    set_property(TARGET kiln_cli APPEND PROPERTY KILN_MODULES ${module})
endfunction()
