kiln_add_module(assimp SOURCES assimp.cpp collada.cpp file_system.cpp materials.cpp prepare.cpp LIBRARIES kiln_assimp)
