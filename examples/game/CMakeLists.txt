# Both packs have the namespace `game`, so the code compiles against either.
kiln_add_pack(game_desktop MANIFEST assets.toml PROFILE desktop NAMESPACE game STRICT)
if(TARGET kiln_astcenc)
    kiln_add_pack(game_phone MANIFEST assets.toml PROFILE phone NAMESPACE game STRICT)
endif()

add_executable(sample-game hero.cpp level.cpp main.cpp renderer.cpp)
kiln_configure_example(sample-game)
target_link_libraries(sample-game PRIVATE kiln_example_vulkan kiln::pose game_desktop nlohmann_json::nlohmann_json)
target_compile_definitions(sample-game PRIVATE PACK_PATH="$<TARGET_PROPERTY:game_desktop,KILN_PACK>")
