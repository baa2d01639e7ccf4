#include "cooker/generate/headers.hpp"

#include "cooker/generate/names.hpp"

namespace kiln::cooker {

GeneratedHeaders generate_headers(const Bundle& bundle, const HeaderFiles& files) {
    const auto name_for = [&](const fs::path& file) { return files.name.empty() ? to_utf8(file.stem()) : files.name; };
    TextFiles texts;
    if (!files.cpp.empty()) texts[files.cpp] = generate_cpp_header(bundle, name_for(files.cpp));
    if (!files.c.empty()) texts[files.c] = generate_c_header(bundle, name_for(files.c));
    if (texts.empty()) return {};
    std::vector<Diagnostic> notes = misleading_names(bundle, texts.begin()->first);
    return {std::move(texts), std::move(notes)};
}

}  // namespace kiln::cooker
