# Settings for kiln's own targets. All are private, so none reaches a project that embeds kiln.

if(WIN32)
    set(kiln_platform windows)
else()
    set(kiln_platform posix)
endif()

function(kiln_configure_target target)
    target_compile_features(${target} PRIVATE cxx_std_20)
    target_include_directories(${target} PRIVATE "${PROJECT_SOURCE_DIR}" "${PROJECT_BINARY_DIR}/generated")
    set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF COMPILE_WARNING_AS_ERROR ${KILN_WARNINGS_AS_ERRORS})
    if(WIN32)
        target_compile_definitions(${target} PRIVATE NOMINMAX WIN32_LEAN_AND_MEAN _WIN32_WINNT=0x0A00)
    endif()
    target_compile_options(${target} PRIVATE ${kiln_flags_everywhere})
endfunction()

# Compiles the target's sources as one unit for each stage, such as cooker/pack with its subfolders, and for each importer.
# Most of a file's compile time goes on templates of the standard library, {fmt} and GLM, which a unit instantiates and
# optimizes once. So private names must differ within a unit. With -DCMAKE_UNITY_BUILD=OFF each file is compiled alone,
# which is quicker after a small edit.
function(kiln_unity_build target)
    if(DEFINED CMAKE_UNITY_BUILD AND NOT CMAKE_UNITY_BUILD)
        return()
    endif()
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
    get_target_property(sources ${target} SOURCES)
    list(FILTER sources INCLUDE REGEX "\\.cpp$")
    foreach(source IN LISTS sources)
        cmake_path(ABSOLUTE_PATH source)
        cmake_path(RELATIVE_PATH source BASE_DIRECTORY "${PROJECT_SOURCE_DIR}" OUTPUT_VARIABLE path)
        cmake_path(GET path PARENT_PATH folder)
        string(REGEX MATCH "^(cooker/import|[^/]+)(/[^/]+)?" stage "${folder}")
        string(MAKE_C_IDENTIFIER "${stage}" group)
        set_source_files_properties("${source}" TARGET_DIRECTORY ${target} PROPERTIES UNITY_GROUP ${group})
    endforeach()
endfunction()

# Compiles files into `target` as `std::span<const kiln::EmbeddedFile> kiln::<function>()`.
function(kiln_embed target function)
    set(output "${CMAKE_CURRENT_BINARY_DIR}/${function}.cpp")
    add_custom_command(OUTPUT "${output}"
        COMMAND "${CMAKE_COMMAND}" "-Dfunction=${function}" "-Dfiles=${ARGN}" "-Doutput=${output}"
            -P "${PROJECT_SOURCE_DIR}/cmake/embed.cmake"
        DEPENDS ${ARGN} "${PROJECT_SOURCE_DIR}/cmake/embed.cmake"
        VERBATIM)
    target_sources(${target} PRIVATE "${output}")
endfunction()
