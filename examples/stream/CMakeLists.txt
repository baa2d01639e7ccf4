add_executable(make-tiles make_tiles.cpp)
kiln_configure_target(make-tiles)
target_link_libraries(make-tiles PRIVATE glm::glm kiln_stb)

# Each region's pack has two rows of six tiles.
set(north_rows 0 1)
set(middle_rows 2 3)
set(south_rows 4 5)
set(all_tiles "")
foreach(region IN ITEMS north middle south)
    foreach(row IN LISTS ${region}_rows)
        foreach(column RANGE 5)
            list(APPEND ${region}_tiles "${CMAKE_CURRENT_BINARY_DIR}/tile_${row}_${column}.obj")
        endforeach()
    endforeach()
    list(APPEND all_tiles ${${region}_tiles})
endforeach()
add_custom_command(OUTPUT ${all_tiles} COMMAND make-tiles DEPENDS make-tiles COMMENT "Making the landscape")
add_custom_target(stream_tiles DEPENDS ${all_tiles})

foreach(region IN ITEMS north middle south)
    kiln_add_pack(stream_${region} OUTPUT ${region}.kpack LAYOUT position:f32x3,uv0:f32x2 STRICT DEPENDS stream_tiles
        SOURCES ${${region}_tiles} ../../test_data/crate.obj ../crate/crate.vert ../crate/crate.frag)
endforeach()

add_executable(sample-stream main.cpp memory_budget.cpp renderer.cpp streamer.cpp world.cpp)
kiln_configure_example(sample-stream)
target_link_libraries(sample-stream PRIVATE kiln_example_vulkan stream_north stream_middle stream_south)
target_compile_definitions(sample-stream PRIVATE PACK_FOLDER="${CMAKE_CURRENT_BINARY_DIR}")
