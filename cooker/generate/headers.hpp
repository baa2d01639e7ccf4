// The ids and structs of a pack, as code for the game. The text depends only on names, layouts and blocks, so editing a
// mesh or the body of a shader leaves it as it is.
#pragma once

#include "cooker/files/output.hpp"
#include "cooker/pack/bundle.hpp"

namespace kiln::cooker {

/// In a namespace called `name`.
std::string generate_cpp_header(const Bundle& bundle, std::string_view name);

/// The same in C99, with `_` for `::`.
std::string generate_c_header(const Bundle& bundle, std::string_view name);

/// An empty path asks for none.
struct HeaderFiles {
    fs::path cpp;
    fs::path c;
    std::string name{};  ///< Of their namespace. Empty: the stem of each file.
};

struct GeneratedHeaders {
    TextFiles texts;
    std::vector<Diagnostic> notes;
};

GeneratedHeaders generate_headers(const Bundle& bundle, const HeaderFiles& files);

}  // namespace kiln::cooker
