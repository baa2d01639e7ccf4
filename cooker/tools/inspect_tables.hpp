#pragma once

#include <nlohmann/json.hpp>

namespace kiln::cooker {

/// The JSON description of a pack, as tables for people.
std::string as_tables(const nlohmann::ordered_json& pack, bool has_read_blobs);

}  // namespace kiln::cooker
