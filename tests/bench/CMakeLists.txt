find_package(ZLIB REQUIRED)
add_executable(kiln-bench charts.cpp compression_measures.cpp cook_measures.cpp environment_measures.cpp import_measures.cpp
    load_measures.cpp main.cpp mesh_measures.cpp peers.cpp
    pose_measures.cpp report.cpp scene_files.cpp stream_measures.cpp texture_measures.cpp texture_peers.cpp upload_measures.cpp
    ../support/busy_queue.cpp ../support/fbx_file.cpp ../support/ktx_file.cpp ../support/lighting.cpp ../support/pictures.cpp ../support/plain_pose.cpp)
kiln_configure_target(kiln-bench)
target_link_libraries(kiln-bench PRIVATE kiln_whole_cooker kiln_example_vulkan kiln::pose kiln_draco kiln::zstd assimp::assimp
    nlohmann_json::nlohmann_json CLI11::CLI11 kiln_stb ZLIB::ZLIB)
target_compile_definitions(kiln-bench PRIVATE KILN_COMMAND="$<TARGET_FILE:kiln_cli>")
add_dependencies(kiln-bench kiln_cli)

add_executable(make-project make_project.cpp)
kiln_configure_target(make-project)
target_link_libraries(make-project PRIVATE kiln_cooker)
