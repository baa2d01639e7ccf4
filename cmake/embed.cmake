# Script behind kiln_embed: writes `files` to `output` as byte arrays.
set(arrays "")
set(entries "")
set(number 0)
foreach(file IN LISTS files)
    file(READ "${file}" hex HEX)
    string(REGEX REPLACE "(..)" "0x\\1," bytes "${hex}")
    cmake_path(GET file FILENAME name)
    string(APPEND arrays "alignas(8) const unsigned char file_${number}[] = {${bytes}};\n")
    string(APPEND entries "{\"${name}\", std::as_bytes(std::span(file_${number}))},")
    math(EXPR number "${number} + 1")
endforeach()
file(WRITE "${output}" "#include \"shaders/embedded_file.hpp\"
namespace kiln {
${arrays}
std::span<const EmbeddedFile> ${function}() {
    static const EmbeddedFile files[] = {${entries}};
    return files;
}
}
")
