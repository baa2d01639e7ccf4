# What a game needs to link the runtime. Used by kiln's own build and by the installed package.

find_package(Threads REQUIRED)
find_package(meshoptimizer CONFIG REQUIRED)

if(NOT TARGET Vulkan::Headers)
    find_package(VulkanHeaders CONFIG QUIET)
endif()
if(NOT TARGET Vulkan::Headers)
    find_path(KILN_VULKAN_INCLUDE_DIR vulkan/vulkan_core.h HINTS ENV VULKAN_SDK PATH_SUFFIXES include REQUIRED)
    add_library(Vulkan::Headers INTERFACE IMPORTED)
    target_include_directories(Vulkan::Headers INTERFACE "${KILN_VULKAN_INCLUDE_DIR}")
endif()

# zstd's target has a different name in each of its packagings.
if(NOT TARGET kiln::zstd)
    find_package(zstd CONFIG REQUIRED)
    add_library(kiln::zstd INTERFACE IMPORTED)
    foreach(kiln_zstd IN ITEMS zstd::libzstd zstd::libzstd_shared zstd::libzstd_static)
        if(TARGET ${kiln_zstd})
            target_link_libraries(kiln::zstd INTERFACE ${kiln_zstd})
            break()
        endif()
    endforeach()
endif()
