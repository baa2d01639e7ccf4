# Writes `output`: a function that returns a digest of the cooker's sources under `root` followed by `libraries`, and one
# that returns `astc`.
file(GLOB_RECURSE files "${root}/cooker/*.cpp" "${root}/cooker/*.hpp" "${root}/formats/*.hpp")
set(text "")
foreach(file IN LISTS files)
    file(SHA256 "${file}" hash)
    string(APPEND text "${hash}")
endforeach()
string(SHA256 digest "${text}")
file(WRITE "${output}" "namespace kiln::cooker {
const char* configured_digest() { return \"${digest} ${libraries}\"; }
const char* astc_digest() { return \"${astc}\"; }
}
")
