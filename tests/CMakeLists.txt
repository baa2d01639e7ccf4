find_package(GTest CONFIG REQUIRED)
find_package(ZLIB REQUIRED)
include(GoogleTest)

# The tests that need a device and no other program, with what they use. scripts/check-gpu runs them too.
add_library(kiln_device_tests OBJECT
    runtime/any_gpu_test.cpp
    runtime/c_interface_test.cpp
    runtime/drawing_test.cpp
    runtime/game_textures_test.cpp
    runtime/loader_test.cpp
    runtime/opening_test.cpp
    runtime/pipeline_test.cpp
    runtime/program_test.cpp
    runtime/same_picture_test.cpp
    runtime/streaming_test.cpp
    support/busy_queue.cpp
    support/device.cpp
    support/host.cpp
    support/ktx_file.cpp
    support/lighting.cpp
    support/pictures.cpp
    support/read_watch.cpp
    support/simulated_gpu.cpp
    support/workspace.cpp
    texture/drivers_test.cpp)
add_executable(kiln_tests
    cooker/base_test.cpp
    cooker/cache_test.cpp
    cooker/changing_files_test.cpp
    cooker/characters_test.cpp
    cooker/clips_test.cpp
    cooker/command_line_test.cpp
    cooker/geometry_test.cpp
    cooker/header_test.cpp
    cooker/large_packs_test.cpp
    cooker/latency_budget_test.cpp
    cooker/layout_test.cpp
    cooker/level_data_test.cpp
    cooker/limits_test.cpp
    cooker/lods_test.cpp
    cooker/manifest_test.cpp
    cooker/morphs_test.cpp
    cooker/options_test.cpp
    cooker/plain_files_test.cpp
    cooker/profiles_test.cpp
    cooker/shader_test.cpp
    cooker/spirv_test.cpp
    cooker/text_and_files_test.cpp
    examples/pictures_test.cpp
    examples/viewer_test.cpp
    formats/c_records_test.cpp
    formats/records_test.cpp
    import/collada_test.cpp
    import/fbx_test.cpp
    import/gltf_test.cpp
    import/materials_test.cpp
    import/obj_test.cpp
    import/other_formats_test.cpp
    runtime/pose_test.cpp
    runtime/block_codec_test.cpp
    runtime/codec_test.cpp
    runtime/codec_trials_test.cpp
    runtime/pack_test.cpp
    support/codec_trials.cpp
    support/fbx_file.cpp
    support/plain_pose.cpp
    texture/arrays_and_luts_test.cpp
    texture/compression_test.cpp
    texture/containers_test.cpp
    texture/encoders_test.cpp
    texture/environment_test.cpp
    texture/formats_test.cpp
    texture/mips_test.cpp
    texture/png_and_jpeg_test.cpp
    texture/texture_test.cpp)
if(NOT WIN32)
    target_sources(kiln_tests PRIVATE cooker/compilers_test.cpp cooker/posix_files_test.cpp)
endif()
if(kiln_is_x86 AND NOT WIN32)
    target_sources(kiln_device_tests PRIVATE runtime/write_only_test.cpp)
endif()
kiln_configure_target(kiln_device_tests)
target_link_libraries(kiln_device_tests PUBLIC kiln_cooker kiln_example_vulkan kiln::pose kiln_stb kiln::zstd ZLIB::ZLIB
    nlohmann_json::nlohmann_json GTest::gmock)
kiln_configure_target(kiln_tests)
target_link_libraries(kiln_tests PRIVATE kiln_device_tests kiln_whole_cooker kiln_draco kiln_lz4 OpenEXR::OpenEXR GTest::gmock_main)

# scripts/test --all unpacks into `debian` what Debian 12 itself lacks.
set(debian "${PROJECT_SOURCE_DIR}/build/debian")
set(swiftshader /usr/lib/chromium/vk_swiftshader_icd.json)
set(newer_lavapipe "${CMAKE_CURRENT_BINARY_DIR}/newer_lavapipe.json")
file(CONFIGURE OUTPUT "${newer_lavapipe}" CONTENT [[{"file_format_version": "1.0.0", "ICD": {"api_version": "1.3.0",
    "library_path": "${debian}/lavapipe/usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/libvulkan_lvp.so"}}]])
list(JOIN CMAKE_CROSSCOMPILING_EMULATOR " " emulator)
target_compile_definitions(kiln_device_tests PUBLIC KILN_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
    KILN_SLANG="${PROJECT_SOURCE_DIR}/build/npm/slang/src/slang-2025.15-wasm"
    KILN_SWIFTSHADER="${swiftshader}" KILN_NEWER_LAVAPIPE="${newer_lavapipe}"
    KILN_BINARY_DIR="$<TARGET_FILE_DIR:kiln-view>" KILN_EMULATOR="${emulator}" KILN_PROGRAM_SUFFIX="${CMAKE_EXECUTABLE_SUFFIX}")
target_compile_options(kiln_device_tests PUBLIC ${kiln_flags_tests})
target_precompile_headers(kiln_device_tests PUBLIC ../cooker/precompiled.hpp <gmock/gmock.h>)
add_dependencies(kiln_tests kiln_cli kiln-view sample-bindless sample-c sample-character sample-crate sample-game sample-lit sample-model sample-pulled sample-stream)

# These switch to SwiftShader or to the newer lavapipe.
set(on_other_drivers Programs.*:MeshShaders.*:SamplingOnSwiftShader.*:*OnSwiftShader)
if(CMAKE_CROSSCOMPILING OR CMAKE_SYSROOT)
    # Those drivers are built for this system alone.
    set(left_out ${on_other_drivers})
    if(WIN32)
        # Wine imports no mapped file.
        string(APPEND left_out :*.AStoredPackCanBeImported*)
    elseif(CMAKE_SYSTEM_PROCESSOR STREQUAL "aarch64")
        # A program under QEMU cannot start another for ARM, so the viewer cannot run the cooker.
        string(APPEND left_out :Viewer.Cooks*)
    else()
        # They are new only to Debian 12's validator.
        string(APPEND left_out :*.FunctionsThatNeedNewTypes*)
    endif()
    gtest_discover_tests(kiln_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 TEST_FILTER -${left_out}
        PROPERTIES TIMEOUT 900 LABELS unit)
    return()
endif()

# Plain scripts/test runs the labels `unit` and `system`. The others need the packages of scripts/test --all.
set(extra ${on_other_drivers}:*.Slang*)
gtest_discover_tests(kiln_tests DISCOVERY_MODE PRE_TEST TEST_FILTER -${extra} PROPERTIES TIMEOUT 900 LABELS unit)
gtest_discover_tests(kiln_tests DISCOVERY_MODE PRE_TEST TEST_FILTER ${extra} PROPERTIES TIMEOUT 900 LABELS unit-extra)
# SwiftShader imports no host memory for buffers.
set(on_any_driver AnyGpu.*:CInterface.*:Concurrency.*:Drawing.*:GameTextures.*:Loading.*:Opening.*:Pictures.*:Pipelining.*:SamePicture.*:Streaming.*:WriteOnly.*)
gtest_discover_tests(kiln_tests DISCOVERY_MODE PRE_TEST TEST_PREFIX swiftshader.
    TEST_FILTER ${on_any_driver}-*.AStoredPackCanBeImported*
    PROPERTIES TIMEOUT 900 LABELS swiftshader ENVIRONMENT VK_ICD_FILENAMES=${swiftshader})

# It reads no format that needs a module, so it has only their stand-ins, and none of their libraries.
add_executable(kiln-gpu-check EXCLUDE_FROM_ALL gpu_check/describe.cpp gpu_check/main.cpp bench/report.cpp bench/stream_measures.cpp
    bench/upload_measures.cpp ../cooker/cli/modules.cpp)
kiln_configure_target(kiln-gpu-check)
target_compile_definitions(kiln-gpu-check PRIVATE KILN_MODULE_FOLDER="." KILN_VERSION="${PROJECT_VERSION}")
target_link_libraries(kiln-gpu-check PRIVATE kiln_device_tests)
target_link_options(kiln-gpu-check PRIVATE LINKER:--as-needed)

# system/races_test.sh builds these under ThreadSanitizer. This target only lets the linter see them.
add_library(kiln_race_programs OBJECT EXCLUDE_FROM_ALL system/concurrent_loads.cpp system/streaming_soak.cpp system/vma_loads.cpp)
kiln_configure_target(kiln_race_programs)
target_link_libraries(kiln_race_programs PRIVATE kiln_example_vulkan)
target_include_directories(kiln_race_programs SYSTEM PRIVATE "${debian}/vma/usr/include")

add_executable(smallest-game system/smallest_game.cpp)
kiln_configure_target(smallest-game)
target_link_libraries(smallest-game PRIVATE kiln::runtime)
target_link_options(smallest-game PRIVATE ${kiln_flags_drop_sections})

# Each of these scripts drives the built programs from outside, in a scratch folder.
set(extra bazel_test c_interface_test consumers_test gpu_check_test portability_test races_test remote_cache_test window_test)
file(GLOB scripts CONFIGURE_DEPENDS system/*_test.sh)
foreach(script IN LISTS scripts)
    cmake_path(GET script STEM name)
    add_test(NAME system.${name} COMMAND bash "${script}" "${PROJECT_BINARY_DIR}")
    set(label system)
    if(name IN_LIST extra)
        set(label system-extra)
    endif()
    set_tests_properties(system.${name} PROPERTIES TIMEOUT 1200 LABELS ${label})
endforeach()
# The longest starts first, so that none is left to run alone at the end.
set_tests_properties(system.consumers_test PROPERTIES COST 1000)
