# The versions of the libraries that shape a cooked result, for the cache's keys. They are the same on every system, so
# that a team can share a cache. cooker/assets/cache/versions.cpp adds those that a library tells itself.
# Sets kiln_library_versions to words of the form name=version, and kiln_astc_version.

# For a library that states no version. Sets `variable` to a hash of those of the files that exist.
function(kiln_hash_files variable)
    set(text "")
    foreach(file IN LISTS ARGN)
        if(EXISTS "${file}")
            file(SHA256 "${file}" hash)
            string(APPEND text "${hash}")
            set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${file}")
        endif()
    endforeach()
    string(MD5 ${variable} "${text}")
    return(PROPAGATE ${variable})
endfunction()

# Sets `variable` to the number that follows `start` on a line of `file`, if there is one.
function(kiln_read_version variable file start)
    if(EXISTS "${file}")
        file(STRINGS "${file}" line REGEX "^${start}[ \t]+[0-9]" LIMIT_COUNT 1)
        string(REGEX MATCH "[0-9][0-9.]*" ${variable} "${line}")
        set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${file}")
    endif()
    return(PROPAGATE ${variable})
endfunction()

block(PROPAGATE kiln_library_versions kiln_astc_version)
    find_file(KILN_ASTCENC_HEADER astcenc.h)
    kiln_hash_files(kiln_astc_version "${KILN_ASTCENC_HEADER}")
    string(APPEND kiln_astc_version "${astcenc_VERSION}")

    kiln_hash_files(stb "${KILN_STB_INCLUDE_DIR}/stb_image.h")
    find_file(KILN_SPIRV_CROSS_HEADER spirv_cross.hpp PATH_SUFFIXES spirv_cross)
    kiln_hash_files(spirv_cross "${KILN_SPIRV_CROSS_HEADER}")
    set(words "glslang=${glslang_VERSION}" "meshoptimizer=${meshoptimizer_VERSION}" "stb=${stb}" "SPIRV-Cross=${spirv_cross}")

    # JPEG_VERSION is only that of the ABI.
    find_file(KILN_JPEG_CONFIG jconfig.h HINTS ${JPEG_INCLUDE_DIRS})
    kiln_read_version(jpeg "${KILN_JPEG_CONFIG}" "#define LIBJPEG_TURBO_VERSION")
    if(KILN_WITH_JPEG AND NOT jpeg)
        kiln_hash_files(jpeg ${JPEG_LIBRARIES})
    endif()

    set(webp "${WebP_VERSION}")
    if(KILN_WITH_WEBP AND NOT webp)
        cmake_path(GET KILN_WEBP_LIBRARY PARENT_PATH folder)
        kiln_read_version(webp "${folder}/pkgconfig/libwebp.pc" "Version:")
    endif()
    if(KILN_WITH_WEBP AND NOT webp)
        kiln_hash_files(webp "${KILN_WEBP_LIBRARY}")
    endif()

    foreach(word IN ITEMS "assimp=${assimp_VERSION}" "basis=${kiln_basis_digest}" "draco=${draco_VERSION}" "jpeg=${jpeg}"
            "openexr=${OpenEXR_VERSION}" "tiff=${TIFF_VERSION_STRING}" "webp=${webp}")
        string(REGEX MATCH "^[a-z]+" name "${word}")
        string(TOUPPER "KILN_WITH_${name}" option)
        if(${option})
            list(APPEND words "${word}")
        endif()
    endforeach()
    list(JOIN words " " kiln_library_versions)
endblock()
