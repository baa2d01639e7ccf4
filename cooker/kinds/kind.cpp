#include "cooker/kinds/kind.hpp"

namespace kiln::cooker {

// Each is defined in the file of its name.
const Kind& model_kind();
const Kind& texture_kind();
const Kind& shader_kind();
const Kind& program_kind();
const Kind& file_kind();

namespace {

const Kind* find_kind(AssetKind id) {
    switch (id) {
        case AssetKind::model: return &model_kind();
        case AssetKind::texture: return &texture_kind();
        case AssetKind::shader: return &shader_kind();
        case AssetKind::program: return &program_kind();
        case AssetKind::file: return &file_kind();
    }
    return nullptr;
}

}  // namespace

std::span<const Kind* const> all_kinds() {
    static const std::vector<const Kind*> kinds = [] {
        std::vector<const Kind*> all;
        while (const Kind* const next = find_kind(static_cast<AssetKind>(all.size()))) all.push_back(next);
        return all;
    }();
    return kinds;
}

const Kind& kind_of(AssetKind id) {
    return *all_kinds()[static_cast<std::size_t>(id)];
}

const Kind* kind_of_source(const fs::path& path) {
    for (const Kind* const kind : all_kinds()) {
        if (kind->is_source != nullptr && kind->is_source(path)) return kind;
    }
    return nullptr;
}

}  // namespace kiln::cooker
