// The ids and structs of a pack, as code for the game. The text depends only on names, layouts and blocks, so editing a
// mesh or the body of a shader leaves it as it is.
#pragma once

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
};

/// Holds the texts while the pack is being laid out, which may still fail.
class GeneratedHeaders {
public:
    GeneratedHeaders(const Bundle& bundle, const HeaderFiles& files);

    std::vector<Diagnostic> notes;

    /// Leaves a file that has not changed untouched.
    void write() const;

private:
    std::map<fs::path, std::string> texts_;
};

}  // namespace kiln::cooker
