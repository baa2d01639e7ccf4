set(gpu_sources
    gpu/decode_pool.cpp
    gpu/device.cpp
    gpu/draws.cpp
    gpu/gpu_pack.cpp
    gpu/loader.cpp
    gpu/placement.cpp
    gpu/program.cpp
    gpu/resources.cpp
    gpu/staging.cpp
    gpu/transfer_commands.cpp
    gpu/transfer_plan.cpp
    gpu/upload.cpp)
add_library(kiln_runtime STATIC
    ${gpu_sources}
    pack/checksum.cpp
    pack/chunk_decoder.cpp
    pack/pack.cpp
    pack/pack_data.cpp
    pack/packed_decoder.cpp
    pack/predicted_decoder.cpp
    pack/validate_payload.cpp
    pack/validate_records.cpp
    platform/${kiln_platform}.cpp)
add_library(kiln::runtime ALIAS kiln_runtime)
kiln_configure_target(kiln_runtime)
set_target_properties(kiln_runtime PROPERTIES EXPORT_NAME runtime POSITION_INDEPENDENT_CODE ON
    CXX_VISIBILITY_PRESET hidden)

# As one unit, the upload code shares its helpers and compiles in a third of the time.
set_target_properties(kiln_runtime PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set_source_files_properties(${gpu_sources} PROPERTIES UNITY_GROUP gpu)

target_compile_features(kiln_runtime PUBLIC cxx_std_20)
target_compile_definitions(kiln_runtime PRIVATE VK_NO_PROTOTYPES)
target_include_directories(kiln_runtime PUBLIC
    "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>"
    "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/formats/include>"
    "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
target_include_directories(kiln_runtime SYSTEM PRIVATE "${KILN_XXHASH_INCLUDE_DIR}")
target_link_libraries(kiln_runtime PUBLIC Vulkan::Headers PRIVATE kiln::zstd meshoptimizer::meshoptimizer Threads::Threads)

if(MSVC)
    target_compile_options(kiln_runtime PRIVATE /GR-)
else()
    target_compile_options(kiln_runtime PRIVATE -fno-exceptions -fno-rtti)
    # The runtime is built for size, except where it works on every record or byte.
    target_compile_options(kiln_runtime PRIVATE $<$<CONFIG:Release>:-Os>)
    set_source_files_properties(pack/checksum.cpp pack/validate_records.cpp
        PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O2>)
    set_source_files_properties(pack/chunk_decoder.cpp pack/packed_decoder.cpp pack/predicted_decoder.cpp
        PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
    # MinGW's GCC does not align the stack for AVX.
    if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$" AND NOT WIN32 AND NOT APPLE)
        target_sources(kiln_runtime PRIVATE pack/checksum_avx2.cpp)
        target_compile_definitions(kiln_runtime PRIVATE KILN_HAS_AVX2_CHECKSUM)
        set_source_files_properties(pack/checksum_avx2.cpp PROPERTIES COMPILE_OPTIONS "-mavx2;-O3")
    endif()
endif()
