find_package(GTest CONFIG REQUIRED)
include(GoogleTest)

add_executable(kiln_tests
    cooker/cache_test.cpp
    cooker/command_line_test.cpp
    cooker/geometry_test.cpp
    cooker/gltf_test.cpp
    cooker/header_test.cpp
    cooker/layout_test.cpp
    cooker/manifest_test.cpp
    cooker/obj_test.cpp
    cooker/other_formats_test.cpp
    cooker/shader_test.cpp
    cooker/text_and_files_test.cpp
    cooker/texture_test.cpp
    examples/pictures_test.cpp
    formats/records_test.cpp
    runtime/any_gpu_test.cpp
    runtime/codec_test.cpp
    runtime/drawing_test.cpp
    runtime/loader_test.cpp
    runtime/pack_test.cpp
    support/device.cpp
    support/read_watch.cpp
    support/simulated_gpu.cpp
    support/workspace.cpp)
kiln_configure_target(kiln_tests)
target_link_libraries(kiln_tests PRIVATE kiln_cooker kiln_assimp kiln_example_vulkan kiln_viewer_pose
    kiln_draco kiln_stb nlohmann_json::nlohmann_json GTest::gmock_main)
target_compile_definitions(kiln_tests PRIVATE KILN_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
    KILN_BINARY_DIR="$<TARGET_FILE_DIR:kiln-view>" KILN_CXX_COMPILER="${CMAKE_CXX_COMPILER}")
# Optimizing the tests' own code would take longer than running them.
target_compile_options(kiln_tests PRIVATE -O0 -Wno-sign-compare)
add_dependencies(kiln_tests kiln-view sample-crate sample-lit sample-pulled)
gtest_discover_tests(kiln_tests DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 900 LABELS unit)

# Each of these scripts drives the built programs from outside, in a scratch folder.
file(GLOB scripts CONFIGURE_DEPENDS system/*_test.sh)
foreach(script IN LISTS scripts)
    cmake_path(GET script STEM name)
    add_test(NAME system.${name} COMMAND bash "${script}" "${PROJECT_BINARY_DIR}")
    set_tests_properties(system.${name} PROPERTIES TIMEOUT 1200 LABELS system)
endforeach()
