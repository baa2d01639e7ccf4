#include "cooker/generate/headers.hpp"

#include "cooker/generate/names.hpp"

namespace kiln::cooker {

GeneratedHeaders generate_headers(const Bundle& bundle, const HeaderFiles& files) {
    TextFiles texts;
    if (!files.cpp.empty()) texts[files.cpp] = generate_cpp_header(bundle, to_utf8(files.cpp.stem()));
    if (!files.c.empty()) texts[files.c] = generate_c_header(bundle, to_utf8(files.c.stem()));
    if (texts.empty()) return {};
    std::vector<Diagnostic> notes = misleading_names(bundle, texts.begin()->first);
    return {std::move(texts), std::move(notes)};
}

}  // namespace kiln::cooker
