add_library(kiln_cooker STATIC
    assets/asset_cooker.cpp
    assets/cache.cpp
    assets/model_asset.cpp
    assets/model_materials.cpp
    assets/model_scene.cpp
    assets/texture_asset.cpp
    base/bytes.cpp
    base/diagnostics.cpp
    base/parallel.cpp
    base/strings.cpp
    cli/command_line.cpp
    cli/commands.cpp
    files/output.cpp
    files/sources.cpp
    files/text_decoder.cpp
    generate/cpp_header.cpp
    generate/cpp_structs.cpp
    generate/depfile.cpp
    generate/identifiers.cpp
    generate/layout_glsl.cpp
    geometry/normals.cpp
    geometry/numbering.cpp
    geometry/optimize.cpp
    geometry/tangents.cpp
    geometry/transform.cpp
    geometry/triangulate.cpp
    import/gltf/accessor.cpp
    import/gltf/animation.cpp
    import/gltf/document.cpp
    import/gltf/draco.cpp
    import/gltf/gltf.cpp
    import/gltf/json.cpp
    import/gltf/json_fault.cpp
    import/gltf/materials.cpp
    import/gltf/meshes.cpp
    import/import.cpp
    import/obj/materials.cpp
    import/obj/obj.cpp
    import/obj/parser.cpp
    import/obj/statements.cpp
    layout/field_codec.cpp
    layout/from_shader.cpp
    layout/interleave.cpp
    layout/layout.cpp
    layout/position_grid.cpp
    model/model.cpp
    pack/block.cpp
    pack/bundle.cpp
    pack/chunk_encoder.cpp
    pack/merge.cpp
    pack/pack_writer.cpp
    pack/packed_encoder.cpp
    pack/predicted_encoder.cpp
    project/cook.cpp
    project/glob.cpp
    project/manifest.cpp
    project/plan.cpp
    project/programs.cpp
    project/toml_table.cpp
    project/watch.cpp
    shader/compile.cpp
    shader/program_checks.cpp
    shader/reflect.cpp
    shader/shader.cpp
    shader/stages.cpp
    texture/block_compression.cpp
    texture/dds.cpp
    texture/ktx2.cpp
    texture/mips.cpp
    texture/pixels.cpp
    texture/texture.cpp
    tools/export.cpp
    tools/export_materials.cpp
    tools/extract.cpp
    tools/glb_writer.cpp
    tools/inspect.cpp
    files/${kiln_platform}.cpp)
kiln_configure_target(kiln_cooker)
target_link_libraries(kiln_cooker
    PUBLIC kiln::runtime fmt::fmt glm::glm simdjson::simdjson meshoptimizer::meshoptimizer
    PRIVATE kiln::zstd kiln_stb kiln_draco kiln_glslang kiln_spirv_cross SPIRV-Tools-opt
        nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus CLI11::CLI11 Threads::Threads)
target_include_directories(kiln_cooker SYSTEM PRIVATE "${KILN_XXHASH_INCLUDE_DIR}")
set_source_files_properties(cli/command_line.cpp PROPERTIES COMPILE_DEFINITIONS KILN_VERSION="${PROJECT_VERSION}")
if(NOT MSVC)
    target_compile_options(kiln_cooker PRIVATE -fno-math-errno -fno-trapping-math)
endif()

set(stock "${PROJECT_SOURCE_DIR}/shaders/include/kiln")
kiln_embed(kiln_cooker stock_includes "${stock}/decode.glsl" "${stock}/instances.glsl" "${stock}/meshlets.glsl")

# Cache keys include a digest of all that shapes a cooked result, so that a changed cooker never sees a stale entry.
file(GLOB_RECURSE digested *.cpp *.hpp ../formats/*.hpp)
set(libraries "${assimp_VERSION},${draco_VERSION},${glslang_VERSION},${meshoptimizer_VERSION},${zstd_VERSION}")
add_custom_command(OUTPUT cooker_digest.cpp
    COMMAND "${CMAKE_COMMAND}" "-Droot=${PROJECT_SOURCE_DIR}" "-Dlibraries=${libraries}" -Doutput=cooker_digest.cpp
        -P "${PROJECT_SOURCE_DIR}/cmake/digest.cmake"
    DEPENDS ${digested} "${PROJECT_SOURCE_DIR}/cmake/digest.cmake"
    VERBATIM)
target_sources(kiln_cooker PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/cooker_digest.cpp")

add_executable(kiln_cli cli/heap.cpp cli/main.cpp)
add_executable(kiln::kiln ALIAS kiln_cli)
kiln_configure_target(kiln_cli)
set_target_properties(kiln_cli PROPERTIES OUTPUT_NAME kiln EXPORT_NAME kiln)
target_link_libraries(kiln_cli PRIVATE kiln_cooker)

add_subdirectory(import/assimp)
