kiln_find(imgui PACKAGES imgui TARGETS imgui::imgui HEADER imgui.h LIBRARIES imgui)
# Debian's Dear ImGui leaves its fonts to the system's stb. Other packagings have that code inside.
find_library(KILN_STB_LIBRARY stb)
if(KILN_STB_LIBRARY)
    target_link_libraries(kiln_imgui INTERFACE "${KILN_STB_LIBRARY}")
endif()

kiln_add_pack(viewer_assets MANIFEST ../../shaders/viewer/assets.toml TEXTURES rgba8 STRICT)

# The bindless sample shares this part.
add_library(kiln_viewer_scene STATIC scene/choices.cpp scene/draw_list.cpp scene/environment.cpp scene/scene_view.cpp
    scene/shader_data.cpp)
kiln_configure_example(kiln_viewer_scene)
kiln_embed(kiln_viewer_scene viewer_files "${CMAKE_CURRENT_BINARY_DIR}/viewer_assets.kpack")
target_link_libraries(kiln_viewer_scene PUBLIC kiln_example_vulkan kiln::pose PRIVATE fmt::fmt viewer_assets)

set(system posix)
if(WIN32)
    set(system windows)
endif()
add_executable(kiln-view
    main.cpp
    panel/asset_rows.cpp
    panel/imgui_renderer.cpp
    panel/panel.cpp
    sources/${system}/cooker_process.cpp
    sources/sources.cpp
    viewer.cpp
    views/collision_lines.cpp
    views/decoded_textures.cpp
    views/model_view.cpp
    views/not_drawn.cpp
    views/texture_view.cpp)
kiln_configure_example(kiln-view)
target_compile_definitions(kiln-view PRIVATE KILN_VERSION="${PROJECT_VERSION}")
target_link_libraries(kiln-view PRIVATE kiln_viewer_scene kiln_blocks viewer_assets CLI11::CLI11 fmt::fmt kiln_imgui
    nlohmann_json::nlohmann_json)

configure_file(windows.manifest.in windows.manifest @ONLY)
if(MINGW)
    enable_language(RC)
    add_library(kiln_viewer_manifest OBJECT windows.rc)
    target_include_directories(kiln_viewer_manifest PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
    target_link_libraries(kiln-view PRIVATE kiln_viewer_manifest)
elseif(WIN32)
    target_sources(kiln-view PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/windows.manifest")
endif()
