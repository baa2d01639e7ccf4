// What the C++ header and the C header name alike.
#pragma once

#include "cooker/kinds/kind.hpp"

namespace kiln::cooker {

template <class Record>
std::vector<std::string_view> names_of(const Bundle& bundle, std::span<const Record> records) {
    std::vector<std::string_view> names;
    for (const Record& record : records) names.push_back(bundle.text(record.name));
    return names;
}

/// In the order of that kind's table.
std::vector<std::string_view> asset_names(const Bundle& bundle, AssetKind kind);

/// What each model has several of, and the headers name by their places in it.
struct ModelPart {
    std::string_view plural;
    std::string_view id_type;
    std::vector<std::string> (*identifiers)(const Bundle& bundle, const ModelRecord& model);
};

/// Meshes and clips.
std::span<const ModelPart> model_parts();

/// Of the specialisation constants that have names, with their ids.
std::vector<std::pair<std::string, std::uint32_t>> constant_identifiers(const Bundle& bundle,
                                                                        const ShaderRecord& shader);

/// A note for each mesh, member or constant whose own spelling an earlier one takes, as `_lid` does from `lid`.
std::vector<Diagnostic> misleading_names(const Bundle& bundle, const fs::path& header);

/// Any name that starts with a capital may be a macro in the game, as X11's `None` and Windows' `DELETE` are, and so
/// may a few others, such as `st_mtime`.
std::string hidden_from_macros(const std::string& code);

}  // namespace kiln::cooker
