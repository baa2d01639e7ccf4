# Adds the runtime's C++ part and any further sources as a static library, with the flags of the folder that calls this.
function(kiln_add_runtime target)
    set(sources
        gpu/allocation_plan.cpp
        gpu/chunk_copier.cpp
        gpu/copy_batch.cpp
        gpu/copy_regions.cpp
        gpu/decode_pool.cpp
        gpu/descriptor_limits.cpp
        gpu/device.cpp
        gpu/draws.cpp
        gpu/gpu_pack.cpp
        gpu/load_pipeline.cpp
        gpu/load_queue.cpp
        gpu/loader.cpp
        gpu/memory.cpp
        gpu/memory_pool.cpp
        gpu/placement.cpp
        gpu/program.cpp
        gpu/resources.cpp
        gpu/selection.cpp
        gpu/set_plan.cpp
        gpu/sharing.cpp
        gpu/single_load.cpp
        gpu/staging.cpp
        gpu/staging_pool.cpp
        gpu/submitter.cpp
        gpu/transfer_commands.cpp
        gpu/transfer_plan.cpp
        gpu/upload.cpp
        gpu/vertex_input.cpp
        pack/blocks_rans/decoder.cpp
        pack/files.cpp
        pack/geometry.cpp
        pack/pack.cpp
        pack/pack_data.cpp
        pack/validate_payload.cpp
        platform/${kiln_platform}.cpp)
    # These work on every record or byte.
    set(hot_sources
        pack/checksum.cpp
        pack/chunk_decoder.cpp
        pack/codecs/block_decoder.cpp
        pack/codecs/entropy_decoder.cpp
        pack/codecs/keys_decoder.cpp
        pack/codecs/lane_decoder.cpp
        pack/codecs/lz4_decoder.cpp
        pack/codecs/meshlet_decoder.cpp
        pack/codecs/packed_decoder.cpp
        pack/codecs/strip_decoder.cpp
        pack/codecs/traversal_decoder.cpp
        pack/codecs/triangle_reader.cpp
        pack/validate_indices.cpp
        pack/validate_records.cpp)
    # So do these, but unrolling their loops gains nothing.
    set(branching_sources pack/codecs/bc7_fields.cpp pack/legacy/meshlet_decoder.cpp pack/legacy/predicted_decoder.cpp)
    # On x86 this only serves the few CPUs without AVX2, and would be three times as large if it were optimized for speed.
    if(kiln_is_x86)
        list(APPEND sources pack/blocks_rans/plain.cpp)
    else()
        list(APPEND hot_sources pack/blocks_rans/plain.cpp)
    endif()
    list(TRANSFORM sources PREPEND "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/")
    list(TRANSFORM hot_sources PREPEND "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/")
    list(TRANSFORM branching_sources PREPEND "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/")
    add_library(${target} STATIC ${sources} ${hot_sources} ${branching_sources})
    kiln_configure_runtime(${target})
    target_include_directories(${target} SYSTEM PRIVATE "${KILN_XXHASH_INCLUDE_DIR}")
    target_link_libraries(${target} PRIVATE kiln::zstd meshoptimizer::meshoptimizer Threads::Threads)
    target_compile_features(${target} PUBLIC cxx_std_20)
    set_source_files_properties(${hot_sources} PROPERTIES COMPILE_OPTIONS $<${kiln_is_optimized}:${kiln_flags_for_speed}>)
    set_source_files_properties(${branching_sources} PROPERTIES COMPILE_OPTIONS $<${kiln_is_optimized}:${kiln_flags_not_unrolled}>)
    if(kiln_is_x86)
        set(avx2_sources pack/blocks_rans/avx2.cpp pack/checksum_avx2.cpp)
        list(TRANSFORM avx2_sources PREPEND "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/")
        target_sources(${target} PRIVATE ${avx2_sources})
        target_compile_definitions(${target} PRIVATE KILN_HAS_AVX2_SOURCES)
        set_source_files_properties(${avx2_sources} PROPERTIES COMPILE_OPTIONS "${kiln_flags_avx2};${kiln_flags_not_unrolled}")
    endif()
    target_sources(${target} PRIVATE ${ARGN})
    kiln_unity_build(${target})
endfunction()

# Unless a file says otherwise, it is optimized for size.
function(kiln_configure_runtime target)
    kiln_configure_target(${target})
    set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
    target_compile_definitions(${target} PRIVATE VK_NO_PROTOTYPES _FILE_OFFSET_BITS=64)
    target_compile_options(${target} PRIVATE ${kiln_flags_without_exceptions} ${kiln_flags_sections}
        $<${kiln_is_optimized}:${kiln_flags_for_size}>)
    target_link_libraries(${target} PUBLIC Vulkan::Headers)
    target_include_directories(${target} PUBLIC
        "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/runtime/include>"
        "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/formats/include>"
        "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
endfunction()

set(c_sources c/gpu_pack.cpp c/handles.cpp c/loader.cpp c/pack.cpp c/program.cpp)

kiln_add_runtime(kiln_runtime ${c_sources})
add_library(kiln::runtime ALIAS kiln_runtime)
set_target_properties(kiln_runtime PROPERTIES EXPORT_NAME runtime)

set(pose_sources pose/block_track.cpp pose/channel.cpp pose/clip.cpp pose/matrices.cpp pose/root_motion.cpp pose/skeleton.cpp
    pose/timeline.cpp)
add_library(kiln_pose STATIC ${pose_sources} c/pose.cpp)
add_library(kiln::pose ALIAS kiln_pose)
kiln_configure_runtime(kiln_pose)
target_compile_options(kiln_pose PRIVATE ${kiln_flags_quick_math} $<${kiln_is_optimized}:${kiln_flags_for_speed}>)
target_link_libraries(kiln_pose PUBLIC kiln_runtime)
set_target_properties(kiln_pose PROPERTIES EXPORT_NAME pose)
kiln_unity_build(kiln_pose)

# The C interface once more, to be exported.
add_library(kiln_c SHARED ${c_sources} c/pose.cpp)
add_library(kiln::c ALIAS kiln_c)
kiln_configure_runtime(kiln_c)
target_link_libraries(kiln_c PRIVATE kiln_pose)
target_compile_definitions(kiln_c PRIVATE KILN_EXPORTS_C)
target_link_options(kiln_c PRIVATE ${kiln_flags_c_exports})
set_target_properties(kiln_c PROPERTIES EXPORT_NAME c SOVERSION 1 EXPORT_COMPILE_COMMANDS OFF)
kiln_unity_build(kiln_c)
if(NOT PROJECT_IS_TOP_LEVEL AND NOT KILN_INSTALL)
    set_target_properties(kiln_c kiln_pose PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
