cmake_minimum_required(VERSION 3.25)
project(game LANGUAGES C CXX)
find_package(Vulkan REQUIRED)
add_executable(game main.cpp)
target_link_libraries(game PRIVATE Vulkan::Vulkan)

find_package(kiln REQUIRED)
kiln_add_pack(level SOURCES crate.obj mesh.vert mesh.frag BAKE)
target_link_libraries(game PRIVATE kiln::runtime level)
