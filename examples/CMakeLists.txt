find_package(glfw3 CONFIG REQUIRED)

# volk defines the vk* names as variables, so it goes into programs and never into the runtime.
find_path(KILN_VOLK_DIR volk.c PATH_SUFFIXES volk REQUIRED)
add_library(kiln_volk STATIC "${KILN_VOLK_DIR}/volk.c")
target_include_directories(kiln_volk SYSTEM PUBLIC "${KILN_VOLK_DIR}")
target_compile_definitions(kiln_volk PUBLIC VK_NO_PROTOTYPES GLFW_INCLUDE_NONE)
target_link_libraries(kiln_volk PUBLIC Vulkan::Headers ${CMAKE_DL_LIBS})

# The examples spend their time in the driver and in the runtime, so they are only lightly optimized.
function(kiln_configure_example target)
    kiln_configure_target(${target})
    target_compile_options(${target} PRIVATE $<${kiln_is_optimized}:${kiln_flags_lightly_optimized}>)
    kiln_unity_build(${target})
endfunction()

add_library(kiln_example_vulkan STATIC vulkan/application.cpp vulkan/canvas.cpp vulkan/descriptors.cpp
    vulkan/features.cpp vulkan/gpu.cpp vulkan/image.cpp)
kiln_configure_example(kiln_example_vulkan)
target_link_libraries(kiln_example_vulkan PUBLIC kiln::runtime kiln_volk glfw glm::glm PRIVATE kiln_stb)

add_subdirectory(viewer)

kiln_add_pack(crate_assets SOURCES ../test_data/crate.obj crate/crate.vert crate/crate.frag LAYOUT position:f32x3,uv0:f32x2 STRICT)
kiln_add_pack(character_assets MANIFEST character/assets.toml STRICT)
kiln_add_pack(lit_assets MANIFEST lit/assets.toml STRICT)
kiln_add_pack(model_assets MANIFEST model/assets.toml)
kiln_add_pack(pulled_assets SOURCES ../test_data/crate.obj pulled/pulled.vert pulled/pulled.frag TEXTURES none STRICT
    LAYOUT position:f32x3,uv0.x:f32,normal:f32x3,uv0.y:f32,color:f32x4)
kiln_add_pack(bindless_assets SOURCES ../test_data/crate.obj bindless/bindless.vert bindless/bindless.frag STRICT
    INCLUDE_DIRECTORIES ../shaders/viewer)

foreach(sample IN ITEMS bindless character crate lit model pulled)
    add_executable(sample-${sample} ${sample}/main.cpp)
    kiln_configure_example(sample-${sample})
    target_link_libraries(sample-${sample} PRIVATE kiln_example_vulkan ${sample}_assets)
    target_compile_definitions(sample-${sample} PRIVATE PACK_PATH="$<TARGET_PROPERTY:${sample}_assets,KILN_PACK>")
endforeach()
target_link_libraries(sample-bindless PRIVATE kiln_viewer_scene)
target_link_libraries(sample-character PRIVATE kiln::pose)
add_subdirectory(game)
add_subdirectory(stream)

kiln_add_pack(c_assets SOURCES ../test_data/crate.obj guide/mesh.vert guide/mesh.frag TEXTURES none C_HEADER STRICT)
add_executable(sample-c c/main.c c/renderer.c)
kiln_configure_target(sample-c)
set_target_properties(sample-c PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
target_link_libraries(sample-c PRIVATE kiln_volk c_assets)
target_compile_definitions(sample-c PRIVATE PACK_PATH="$<TARGET_PROPERTY:c_assets,KILN_PACK>")

# guide/ is a project of its own, which the tests build from outside. This target only lets the linter see it.
if(KILN_BUILD_TESTS)
    kiln_add_pack(level SOURCES ../test_data/crate.obj guide/mesh.vert guide/mesh.frag STRICT)
    add_library(kiln_guide OBJECT guide/main.cpp)
    kiln_configure_target(kiln_guide)
    target_link_libraries(kiln_guide PRIVATE level)
endif()
