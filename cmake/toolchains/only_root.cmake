# Libraries come only from the folder that CMAKE_SYSROOT or CMAKE_FIND_ROOT_PATH names, and programs from this system.
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
foreach(kind IN ITEMS INCLUDE LIBRARY PACKAGE)
    set(CMAKE_FIND_ROOT_PATH_MODE_${kind} ONLY)
endforeach()
