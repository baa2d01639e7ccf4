#include "cooker/generate/headers.hpp"

#include "cooker/files/output.hpp"
#include "cooker/generate/names.hpp"

namespace kiln::cooker {

GeneratedHeaders::GeneratedHeaders(const Bundle& bundle, const HeaderFiles& files) {
    if (!files.cpp.empty()) texts_[files.cpp] = generate_cpp_header(bundle, to_utf8(files.cpp.stem()));
    if (!files.c.empty()) texts_[files.c] = generate_c_header(bundle, to_utf8(files.c.stem()));
    if (!texts_.empty()) notes = misleading_names(bundle, texts_.begin()->first);
}

void GeneratedHeaders::write() const {
    for (const auto& [path, text] : texts_) write_if_changed(path, text);
}

}  // namespace kiln::cooker
