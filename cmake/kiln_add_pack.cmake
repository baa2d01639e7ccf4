# kiln_add_pack(<name> SOURCES <file or folder>... | MANIFEST <file> [options...])
#
# Cooks <name>.kpack and <name>.hpp whenever a file that went into them changes. A target that links <name> is built
# after the pack and can include the header. docs/cmake.md lists the options.
include_guard(GLOBAL)

set(KILN_COOKER "" CACHE FILEPATH "A kiln command that runs on this host, instead of the one built or installed here")
set(KILN_CACHE_DIR "${CMAKE_BINARY_DIR}/kiln-cache" CACHE PATH "Where cooked assets are kept. Builds may share it.")
set(KILN_REMOTE_CACHE "" CACHE STRING "The URL of a cache that the team shares")
set(KILN_REMOTE_CACHE_TOKEN_FILE "" CACHE FILEPATH "A file with the bearer token for that cache")
set(KILN_REMOTE_CACHE_TIMEOUT "" CACHE STRING "The seconds that it may cost by being late")
option(KILN_REMOTE_CACHE_READ_ONLY "Send that cache nothing" OFF)

if(NOT DEFINED KILN_HAS_LINKS)
    file(CREATE_LINK . "${CMAKE_BINARY_DIR}/kiln-link" RESULT kiln_link_error SYMBOLIC)
    file(REMOVE "${CMAKE_BINARY_DIR}/kiln-link")
    set(KILN_HAS_LINKS OFF CACHE INTERNAL "")
    if(NOT kiln_link_error AND NOT CMAKE_HOST_WIN32)
        set(KILN_HAS_LINKS ON CACHE INTERNAL "")
    endif()
endif()

cmake_policy(PUSH)
cmake_policy(VERSION 3.25)

# `DEFINITIONS FLIP_UV` defines a macro, and must go on doing so although FLIP_UV is a keyword too. So only the keywords
# that have always ended a list of definitions do that. This gives any other word there the value that it would get.
# Likewise, a path that is spelt like a later keyword stays a path.
macro(kiln_keep_macro_names)
    set(ends_definitions MESHLETS OVERDRAW BAKE FLIP_GREEN BLEED STRICT DEBUG_SHADERS LAYOUT COMPRESSION TEXTURES ASTC_BLOCK
        RDO MAX_TEXTURE_SIZE LODS ORDER TARGET_ENV IMPORTER SCALE UP VERTEX_COLORS MORPHS CLIP_ERROR C_HEADER NO_CACHE
        MANIFEST OUTPUT INSTALL_DESTINATION SOURCES INCLUDE_DIRECTORIES DEFINITIONS ALLOW_COMPILERS OPTIONS DEPENDS)
    set(keywords ${switches} ${settings} ${lists})
    set(open_list "")
    set(previous "")
    foreach(at RANGE ${last_argument})
        set(word "${ARGV${at}}")
        if(word IN_LIST ends_definitions)
            set(open_list "${word}")
        elseif(word IN_LIST keywords AND (open_list STREQUAL "DEFINITIONS" OR previous STREQUAL "-D"))
            message(NOTICE "kiln_add_pack(${name}): ${word} is taken for a macro; write ${word}=1, or for the option, put it before DEFINITIONS")
            set(ARGV${at} "${word}=1")
        elseif(word IN_LIST keywords AND previous MATCHES "^(SOURCES|INCLUDE_DIRECTORIES|MANIFEST|OUTPUT|INSTALL_DESTINATION)$")
            set(ARGV${at} "./${word}")
        endif()
        set(previous "${word}")
    endforeach()
endmacro()

# In a CMake list, an unmatched bracket hides the separators after it. So control characters stand for brackets until a
# text leaves its list.
macro(kiln_escape_brackets variable)
    string(REPLACE "[" "${escaped_open}" ${variable} "${${variable}}")
    string(REPLACE "]" "${escaped_close}" ${variable} "${${variable}}")
endmacro()

macro(kiln_unescape variable)
    string(REPLACE "${escaped_open}" "[" ${variable} "${${variable}}")
    string(REPLACE "${escaped_close}" "]" ${variable} "${${variable}}")
endmacro()

function(kiln_add_pack name)
    # These are the options of cooker/assets/options.cpp, and those of the whole pack.
    set(switches MESHLETS OVERDRAW FLIP_WINDING FLIP_UV BAKE FLIP_GREEN BLEED WRAP_MIPS UNWEIGHTED_MIPS PACKED_ORM
        DEBUG_SHADERS STRICT)
    set(settings LAYOUT LODS MORPHS ORDER SCALE UP CREASE_ANGLE POSITION_BITS NORMAL_BITS UV_BITS WEIGHTS CLIP_ERROR
        VERTEX_COLORS IMPORTER TEXTURES ASTC_BLOCK RDO MAX_TEXTURE_SIZE MIPS ROLE ALPHA_CUTOFF CHANNELS SIZE TARGET_ENV
        COMPRESSION PROFILE NAMESPACE)
    set(lists COLLISION EXCLUDE_NODES FILES)
    math(EXPR last_argument "${ARGC} - 1")
    string(ASCII 1 escaped_open)
    string(ASCII 2 escaped_close)
    foreach(at RANGE ${last_argument})
        kiln_escape_brackets(ARGV${at})
    endforeach()
    kiln_keep_macro_names()
    cmake_parse_arguments(PARSE_ARGV 1 arg "${switches};C_HEADER;NO_CACHE" "${settings};MANIFEST;OUTPUT;INSTALL_DESTINATION"
        "${lists};SOURCES;INCLUDE_DIRECTORIES;DEFINITIONS;ALLOW_COMPILERS;OPTIONS;DEPENDS")
    if(DEFINED arg_UNPARSED_ARGUMENTS OR DEFINED arg_KEYWORDS_MISSING_VALUES)
        kiln_unescape(arg_UNPARSED_ARGUMENTS)
        message(FATAL_ERROR "kiln_add_pack(${name}): unknown or incomplete: "
            "${arg_UNPARSED_ARGUMENTS} ${arg_KEYWORDS_MISSING_VALUES}")
    endif()
    if(NOT DEFINED arg_SOURCES AND NOT DEFINED arg_MANIFEST AND NOT DEFINED arg_FILES)
        message(FATAL_ERROR "kiln_add_pack(${name}) needs SOURCES or MANIFEST or FILES")
    endif()

    if(KILN_COOKER)
        set(cooker "${KILN_COOKER}")
    elseif(TARGET kiln::kiln)
        set(cooker "$<TARGET_FILE:kiln::kiln>")
    else()
        message(FATAL_ERROR "kiln_add_pack(${name}): this kiln has no cooker; set KILN_COOKER to a kiln command")
    endif()

    set(pack "${name}.kpack")
    if(DEFINED arg_OUTPUT)
        set(pack "${arg_OUTPUT}")
        kiln_unescape(pack)
    endif()
    cmake_path(ABSOLUTE_PATH pack BASE_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}" NORMALIZE)
    set(work "${CMAKE_CURRENT_BINARY_DIR}/${name}.kiln")
    set(header "${work}/include/${name}.hpp")
    file(MAKE_DIRECTORY "${work}/include")

    set(arguments "")
    set(lines "")
    set(files "")
    # A list that has such a bracket arrives as one argument.
    set(inputs "")
    foreach(input IN LISTS arg_MANIFEST arg_SOURCES)
        list(APPEND inputs ${input})
    endforeach()
    foreach(input IN LISTS inputs)
        kiln_unescape(input)
        cmake_path(ABSOLUTE_PATH input NORMALIZE)
        string(APPEND lines "${input}\n")
        # The depfile covers every input. Naming one here only matters if another rule generates it.
        get_source_file_property(generated "${input}" GENERATED)
        if(generated OR NOT EXISTS "${input}")
            kiln_escape_brackets(input)
            list(APPEND files "${input}")
        endif()
    endforeach()
    foreach(pattern IN LISTS arg_FILES)
        kiln_unescape(pattern)
        cmake_path(ABSOLUTE_PATH pattern NORMALIZE)
        get_source_file_property(generated "${pattern}" GENERATED)
        if(generated OR (NOT EXISTS "${pattern}" AND NOT pattern MATCHES "[*?]"))
            kiln_escape_brackets(pattern)
            list(APPEND files "${pattern}")
        endif()
    endforeach()
    if(DEFINED arg_FILES)
        string(APPEND lines "--files-from\n${CMAKE_CURRENT_SOURCE_DIR}\n")
    endif()
    foreach(keyword IN LISTS switches settings lists)
        string(TOLOWER "--${keyword}" flag)
        string(REPLACE "_" "-" flag "${flag}")
        if(keyword IN_LIST settings AND DEFINED arg_${keyword})
            list(APPEND arguments "${flag}" "${arg_${keyword}}")
        elseif(keyword IN_LIST lists)
            set(items ${arg_${keyword}})
            list(TRANSFORM items PREPEND "${flag}=")
            list(APPEND arguments ${items})
        elseif(arg_${keyword})
            list(APPEND arguments "${flag}")
        endif()
    endforeach()
    foreach(folder IN LISTS arg_INCLUDE_DIRECTORIES)
        cmake_path(ABSOLUTE_PATH folder NORMALIZE)
        kiln_escape_brackets(folder)
        list(APPEND arguments -I "${folder}")
    endforeach()
    foreach(definition IN LISTS arg_DEFINITIONS)
        list(APPEND arguments -D "${definition}")
    endforeach()
    foreach(compiler IN LISTS arg_ALLOW_COMPILERS)
        list(APPEND arguments --allow-compiler "${compiler}")
    endforeach()
    if(NOT arg_NO_CACHE)
        list(APPEND arguments --cache "${KILN_CACHE_DIR}")
    endif()
    if(KILN_REMOTE_CACHE AND NOT arg_NO_CACHE)
        list(APPEND arguments --remote-cache "${KILN_REMOTE_CACHE}")
    endif()
    if(KILN_REMOTE_CACHE_TOKEN_FILE)
        list(APPEND arguments --remote-cache-token-file "${KILN_REMOTE_CACHE_TOKEN_FILE}")
    endif()
    if(KILN_REMOTE_CACHE_TIMEOUT)
        list(APPEND arguments --remote-cache-timeout "${KILN_REMOTE_CACHE_TIMEOUT}")
    endif()
    if(KILN_REMOTE_CACHE_READ_ONLY)
        list(APPEND arguments --remote-cache-read-only)
    endif()
    set(listed_pack "${pack}")
    kiln_escape_brackets(listed_pack)
    list(APPEND arguments ${arg_OPTIONS} -o "${listed_pack}" --header "${header}" --depfile "${work}/pack.d")
    if(arg_C_HEADER)
        list(APPEND header "${work}/include/${name}.h")
        list(APPEND arguments --c-header "${work}/include/${name}.h")
    endif()

    # Packs that share a namespace can then stand in for each other.
    if(DEFINED arg_NAMESPACE AND NOT arg_NAMESPACE STREQUAL name)
        foreach(own IN LISTS header)
            cmake_path(GET own EXTENSION LAST_ONLY extension)
            file(CONFIGURE OUTPUT "${work}/include/${arg_NAMESPACE}${extension}" CONTENT "#include \"${name}${extension}\"\n" @ONLY)
        endforeach()
    endif()

    # Build tools misread some punctuation in a depfile, and would cook every time.
    if(KILN_HAS_LINKS)
        list(APPEND arguments --depfile-links "${work}/links")
    else()
        list(APPEND arguments --depfile-rest "${work}/rest.txt")
        add_custom_target(${name}_check
            COMMAND "${CMAKE_COMMAND}" "-Dfolder=${work}" "-Dpack=${pack}" -P "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/kiln_check_files.cmake"
            BYPRODUCTS "${work}/rest.stamp"
            COMMENT "Checking the sources of ${name}"
            VERBATIM)
        list(APPEND files ${name}_check "${work}/rest.stamp")
    endif()

    # Arguments travel in a file: no shell or make gets to interpret them, and the file changes only when they do.
    list(JOIN arguments "\n" options)
    kiln_unescape(options)
    file(GENERATE OUTPUT "${work}/arguments-$<CONFIG>.txt" CONTENT "${lines}${options}\n")
    # The Makefile generators add each new depfile to the earlier ones, so a deleted source would be missed for ever.
    set(forget "")
    if(CMAKE_GENERATOR MATCHES "Make")
        set(forget COMMAND "${CMAKE_COMMAND}" -E rm -f "CMakeFiles/${name}_cook.dir/compiler_depend.internal")
    endif()
    add_custom_command(OUTPUT "${pack}"
        BYPRODUCTS ${header}
        COMMAND "${cooker}" cook "@${name}.kiln/arguments-$<CONFIG>.txt"
        ${forget}
        DEPENDS "${cooker}" "${work}/arguments-$<CONFIG>.txt"
        DEPFILE "${work}/pack.d"
        WORKING_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}"
        COMMENT "Cooking ${name}"
        VERBATIM)
    foreach(file IN LISTS files arg_DEPENDS)
        kiln_unescape(file)
        add_custom_command(OUTPUT "${pack}" APPEND DEPENDS "${file}")
    endforeach()
    add_custom_target(${name}_cook ALL DEPENDS "${pack}")

    add_library(${name} INTERFACE)
    add_dependencies(${name} ${name}_cook)
    target_include_directories(${name} INTERFACE "${work}/include")
    target_link_libraries(${name} INTERFACE kiln::runtime)
    set_target_properties(${name} PROPERTIES KILN_PACK "${pack}")
    if(DEFINED arg_INSTALL_DESTINATION)
        kiln_unescape(arg_INSTALL_DESTINATION)
        install(FILES "${pack}" DESTINATION "${arg_INSTALL_DESTINATION}")
    endif()
endfunction()

cmake_policy(POP)
