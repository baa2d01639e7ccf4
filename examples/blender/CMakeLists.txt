cmake_minimum_required(VERSION 3.25)
project(from_blender LANGUAGES C CXX)
find_package(kiln REQUIRED)
find_program(BLENDER blender REQUIRED)

set(glb "${CMAKE_CURRENT_BINARY_DIR}/level.glb")
add_custom_command(OUTPUT "${glb}"
    COMMAND "${BLENDER}" --background level.blend --python-exit-code 1 --python export.py -- "${glb}"
    DEPENDS level.blend export.py
    WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
    VERBATIM)
kiln_add_pack(level SOURCES "${glb}" COLLISION "UCX_*" EXCLUDE_NODES "ref_*")
