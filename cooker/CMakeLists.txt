# Inside a game's build, the cooker is a tool, and a Debug game is not to get a slow one. Nor can it share that runtime.
if(PROJECT_IS_TOP_LEVEL)
    add_library(kiln_cooker_runtime ALIAS kiln_runtime)
else()
    kiln_optimize_folder()
    kiln_add_runtime(kiln_cooker_runtime)
endif()

function(kiln_configure_cooker target)
    kiln_configure_target(${target})
    target_link_libraries(${target}
        PUBLIC kiln_cooker_runtime fmt::fmt glm::glm simdjson::simdjson meshoptimizer::meshoptimizer kiln_spirv_cross
        PRIVATE kiln::zstd kiln_stb kiln_glslang SPIRV-Tools-opt nlohmann_json::nlohmann_json kiln_toml CLI11::CLI11
            $<TARGET_NAME_IF_EXISTS:Iconv::Iconv> kiln_lz4 kiln_utf8proc Threads::Threads $<TARGET_NAME_IF_EXISTS:kiln_fast_float>)
    target_include_directories(${target} SYSTEM PRIVATE "${KILN_XXHASH_INCLUDE_DIR}")
    target_compile_options(${target} PRIVATE ${kiln_flags_quick_math})
    target_precompile_headers(${target} PRIVATE precompiled.hpp)
endfunction()

add_library(kiln_cooker STATIC
    animation/bind/bind.cpp
    animation/bind/frames.cpp
    animation/bind/morph_channels.cpp
    animation/bind/motion.cpp
    animation/bind/node_names.cpp
    animation/bind/root_track.cpp
    animation/clip_meter.cpp
    animation/compress.cpp
    animation/keys.cpp
    animation/rig.cpp
    base/base64.cpp
    base/bytes.cpp
    base/diagnostics.cpp
    base/inflate.cpp
    base/threads/memory_claims.cpp
    base/threads/parallel.cpp
    base/portable_math.cpp
    base/strings.cpp
    base/threads/thread_pool.cpp
    files/container.cpp
    files/output.cpp
    files/read.cpp
    files/snapshot.cpp
    files/sources.cpp
    files/text_decoder.cpp
    geometry/corner_tree.cpp
    geometry/meshlet_order.cpp
    geometry/node_filters.cpp
    geometry/normals.cpp
    geometry/optimize.cpp
    geometry/simplify/collapser.cpp
    geometry/simplify/deviation.cpp
    geometry/simplify/lods.cpp
    geometry/simplify/surface.cpp
    geometry/tangents.cpp
    geometry/transform.cpp
    geometry/triangulate.cpp
    import/fbx/animation.cpp
    import/fbx/curves.cpp
    import/fbx/deformers.cpp
    import/fbx/document.cpp
    import/fbx/fbx.cpp
    import/fbx/geometry.cpp
    import/fbx/layers.cpp
    import/fbx/cameras_and_lights.cpp
    import/fbx/materials.cpp
    import/fbx/sample_times.cpp
    import/fbx/smoothing.cpp
    import/fbx/takes.cpp
    import/fbx/textures.cpp
    import/fbx/transforms.cpp
    import/fbx/tree/arrays.cpp
    import/fbx/tree/binary.cpp
    import/fbx/tree/text.cpp
    import/fbx/tree/tree.cpp
    import/fbx/user_properties.cpp
    import/extras.cpp
    import/frame.cpp
    import/gltf/accessor.cpp
    import/gltf/animation.cpp
    import/gltf/document.cpp
    import/gltf/gltf.cpp
    import/gltf/json.cpp
    import/gltf/json_fault.cpp
    import/gltf/materials.cpp
    import/gltf/meshes.cpp
    import/gltf/meshopt.cpp
    import/gltf/meshopt_attributes.cpp
    import/import.cpp
    import/maps.cpp
    import/obj/materials.cpp
    import/obj/obj.cpp
    import/obj/parser.cpp
    import/obj/statements.cpp
    import/ply/elements.cpp
    import/ply/ply.cpp
    layout/field_codec.cpp
    layout/interleave.cpp
    layout/layout.cpp
    layout/merged_surfaces.cpp
    layout/morphs.cpp
    layout/position_grid.cpp
    model/image.cpp
    model/influences.cpp
    model/model.cpp
    model/morph_target.cpp
    model/numbering.cpp
    model/records.cpp
    model/specular.cpp
    pack/blob_group.cpp
    pack/blocks_rans/encoder.cpp
    pack/blocks_rans/fitter.cpp
    pack/bundle.cpp
    pack/compress/chunk_encoder.cpp
    pack/compress/compress.cpp
    pack/compress/texture_slices.cpp
    pack/codecs/block_encoder.cpp
    pack/codecs/entropy_encoder.cpp
    pack/codecs/float_steps.cpp
    pack/codecs/keys_encoder.cpp
    pack/codecs/lane_encoder.cpp
    pack/codecs/lz4.cpp
    pack/codecs/meshlet_encoder.cpp
    pack/codecs/packed_encoder.cpp
    pack/codecs/strip_encoder.cpp
    pack/codecs/traversal_encoder.cpp
    pack/codecs/triangle_writer.cpp
    pack/codecs/width_codebook.cpp
    pack/codecs/zstd.cpp
    pack/compress/chunk_packing.cpp
    pack/merge.cpp
    pack/compress/mesh_chunk.cpp
    pack/open_pack.cpp
    pack/pack_writer.cpp
    pack/store/encoded_buffer.cpp
    pack/store/spill_store.cpp
    files/${kiln_platform}/file_system.cpp
    files/${kiln_platform}/platform.cpp
    files/${kiln_platform}/process.cpp
    files/${kiln_platform}/text_encoding.cpp)
if(WIN32)
    target_sources(kiln_cooker PRIVATE files/windows/console.cpp)
endif()
kiln_configure_cooker(kiln_cooker)
if(KILN_WITH_DRACO)
    target_sources(kiln_cooker PRIVATE import/gltf/draco.cpp)
    target_link_libraries(kiln_cooker PRIVATE kiln_draco)
endif()

# These spend their time in the stages above, in libraries and in the system. Optimizing them fully would only slow the build.
add_library(kiln_cooker_commands OBJECT
    assets/cache/cache.cpp
    assets/cache/entry.cpp
    assets/cache/folder.cpp
    assets/cache/remote.cpp
    assets/cache/server.cpp
    assets/cache/versions.cpp
    assets/clip_asset.cpp
    assets/file_asset.cpp
    assets/model_asset.cpp
    assets/model_materials.cpp
    assets/model_scene.cpp
    assets/options.cpp
    assets/shader_asset.cpp
    assets/texture_asset.cpp
    cli/command_line.cpp
    cli/commands.cpp
    cli/cook_options.cpp
    cli/left_out.cpp
    generate/c_header.cpp
    generate/cpp_header.cpp
    generate/depfile.cpp
    generate/headers.cpp
    generate/identifiers.cpp
    generate/layout_glsl.cpp
    generate/names.cpp
    generate/structs.cpp
    generate/system_names.cpp
    kinds/file_kind.cpp
    kinds/kind.cpp
    kinds/model_kind.cpp
    kinds/program_kind.cpp
    kinds/shader_kind.cpp
    kinds/texture_kind.cpp
    project/asset_cooker.cpp
    project/manifest/clips.cpp
    project/manifest/compilers.cpp
    project/attach_clips.cpp
    project/cook.cpp
    project/plan/glob.cpp
    project/plan/name_index.cpp
    project/plan/path_filter.cpp
    project/manifest/manifest.cpp
    project/manifest/settings.cpp
    project/manifest/variants.cpp
    project/outputs.cpp
    project/plan/plan.cpp
    project/programs/block_checks.cpp
    project/programs/grouping.cpp
    project/programs/layout_from_shader.cpp
    project/programs/program_checks.cpp
    project/programs/programs.cpp
    project/plan/resolve_layouts.cpp
    project/schedule.cpp
    project/plan/skipped_files.cpp
    project/manifest/toml_table.cpp
    project/manifest/toml_parser.cpp
    project/texture_notes.cpp
    project/unmatched_patterns.cpp
    project/watch.cpp
    shader/compile.cpp
    shader/external/command.cpp
    shader/external/compiler.cpp
    shader/external/reports.cpp
    shader/reflect/blocks.cpp
    shader/reflect/declarations.cpp
    shader/reflect/default_attributes.cpp
    shader/reflect/reflect.cpp
    shader/shader.cpp
    shader/spirv/known_part.cpp
    shader/spirv/module.cpp
    shader/spirv/part.cpp
    shader/spirv/tools.cpp
    shader/stages.cpp
    tools/costs.cpp
    tools/diff.cpp
    tools/export.cpp
    tools/export_materials.cpp
    tools/extract.cpp
    tools/glb_writer.cpp
    tools/inspect.cpp
    tools/inspect_tables.cpp
    tools/model_details.cpp)
kiln_configure_cooker(kiln_cooker_commands)
target_compile_options(kiln_cooker_commands PRIVATE $<${kiln_is_optimized}:${kiln_flags_lightly_optimized}>)
target_compile_definitions(kiln_cooker_commands PRIVATE KILN_VERSION="${PROJECT_VERSION}")
kiln_unity_build(kiln_cooker_commands)
target_sources(kiln_cooker PRIVATE $<TARGET_OBJECTS:kiln_cooker_commands>)

add_subdirectory(texture)
kiln_unity_build(kiln_cooker)

set(supplied "${PROJECT_SOURCE_DIR}/shaders/include/kiln")
kiln_embed(kiln_cooker supplied_includes "${supplied}/decode.glsl" "${supplied}/environment.glsl" "${supplied}/instances.glsl"
    "${supplied}/meshlets.glsl" "${supplied}/morphs.glsl" "${supplied}/skin.glsl")

# Cache keys include a digest of all that shapes a cooked result, so that a changed cooker never sees a stale entry.
file(GLOB_RECURSE digested *.cpp *.hpp ../formats/*.hpp)
include(../cmake/library_versions.cmake)
add_custom_command(OUTPUT cooker_digest.cpp
    COMMAND "${CMAKE_COMMAND}" "-Droot=${PROJECT_SOURCE_DIR}" "-Dlibraries=${kiln_library_versions}" "-Dastc=${kiln_astc_version}"
        -Doutput=cooker_digest.cpp -P "${PROJECT_SOURCE_DIR}/cmake/digest.cmake"
    DEPENDS ${digested} "${PROJECT_SOURCE_DIR}/cmake/digest.cmake"
    VERBATIM)
target_sources(kiln_cooker PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/cooker_digest.cpp")

add_executable(kiln_cli cli/main.cpp)
add_executable(kiln::kiln ALIAS kiln_cli)
kiln_configure_target(kiln_cli)
set_target_properties(kiln_cli PROPERTIES OUTPUT_NAME kiln EXPORT_NAME kiln)
target_link_libraries(kiln_cli PRIVATE kiln_cooker)

include(../cmake/modules.cmake)
add_subdirectory(texture/read/libraries)
if(KILN_WITH_ASSIMP)
    add_subdirectory(import/assimp)
endif()
if(KILN_WITH_CURL)
    add_subdirectory(files/http)
endif()
