set(gpu_sources
    gpu/bands.cpp
    gpu/chunk_mover.cpp
    gpu/decode_pool.cpp
    gpu/descriptor_limits.cpp
    gpu/device.cpp
    gpu/draws.cpp
    gpu/gpu_pack.cpp
    gpu/load_queue.cpp
    gpu/loader.cpp
    gpu/memory.cpp
    gpu/memory_pool.cpp
    gpu/placement.cpp
    gpu/program.cpp
    gpu/resources.cpp
    gpu/seating.cpp
    gpu/selection.cpp
    gpu/set_plan.cpp
    gpu/sharing.cpp
    gpu/staging.cpp
    gpu/submitter.cpp
    gpu/transfer_commands.cpp
    gpu/transfer_plan.cpp
    gpu/upload.cpp
    gpu/vertex_input.cpp)
set(pack_sources
    pack/chunk_decoder.cpp
    pack/codecs/keys_decoder.cpp
    pack/codecs/predicted_decoder.cpp
    pack/pack.cpp
    pack/pack_data.cpp
    pack/sorting.cpp
    pack/validate_payload.cpp)
# These work on every record or byte.
set(hot_sources
    pack/checksum.cpp
    pack/codecs/entropy_decoder.cpp
    pack/codecs/lane_decoder.cpp
    pack/codecs/meshlet_decoder.cpp
    pack/codecs/packed_decoder.cpp
    pack/codecs/traversal_decoder.cpp
    pack/codecs/triangle_reader.cpp
    pack/validate_records.cpp)
set(vectorised_sources
    pack/codecs/block_decoder.cpp
    pack/codecs/strip_decoder.cpp
    pack/vertex_numbers.cpp)
add_library(kiln_runtime STATIC ${gpu_sources} ${pack_sources} ${hot_sources} ${vectorised_sources}
    platform/${kiln_platform}.cpp)
add_library(kiln::runtime ALIAS kiln_runtime)
kiln_configure_target(kiln_runtime)
set_target_properties(kiln_runtime PROPERTIES EXPORT_NAME runtime POSITION_INDEPENDENT_CODE ON
    CXX_VISIBILITY_PRESET hidden)

# As one unit, a layer shares its helpers and compiles in a third of the time.
set_target_properties(kiln_runtime PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set_source_files_properties(${gpu_sources} PROPERTIES UNITY_GROUP gpu)
set_source_files_properties(${pack_sources} PROPERTIES UNITY_GROUP pack)

target_compile_features(kiln_runtime PUBLIC cxx_std_20)
target_compile_definitions(kiln_runtime PRIVATE VK_NO_PROTOTYPES _FILE_OFFSET_BITS=64)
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
    # The rest is built for size.
    target_compile_options(kiln_runtime PRIVATE $<$<CONFIG:Release>:-Os>)
    set_source_files_properties(${hot_sources} PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O2>)
    set_source_files_properties(${vectorised_sources} PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
    # MinGW's GCC does not align the stack for AVX.
    if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$" AND NOT WIN32 AND NOT APPLE)
        target_sources(kiln_runtime PRIVATE pack/checksum_avx2.cpp)
        target_compile_definitions(kiln_runtime PRIVATE KILN_HAS_AVX2_CHECKSUM)
        set_source_files_properties(pack/checksum_avx2.cpp PROPERTIES COMPILE_OPTIONS "-mavx2;-O3")
    endif()
endif()
