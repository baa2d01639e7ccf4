# Script behind kiln_add_pack, for systems without symbolic links. `folder` has a list of the sources whose names no
# depfile can carry. If one of them is gone or newer than the pack, this touches a stamp that the pack depends on.
cmake_policy(VERSION 3.25)
set(stamp "${folder}/rest.stamp")
if(NOT EXISTS "${stamp}" OR NOT EXISTS "${folder}/rest.txt")
    file(TOUCH "${stamp}")
    return()
endif()

file(READ "${folder}/rest.txt" lines)
# A name may hold `;` and brackets, so the lines never become a list.
while(lines MATCHES "^([^\n]*)\n(.*)$")
    set(source "${CMAKE_MATCH_1}")
    set(lines "${CMAKE_MATCH_2}")
    if(NOT EXISTS "${source}" OR NOT "${pack}" IS_NEWER_THAN "${source}")
        file(TOUCH "${stamp}")
        return()
    endif()
endwhile()
