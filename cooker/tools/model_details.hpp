// What `kiln inspect PACK ASSET` adds for a model.
#pragma once

#include "cooker/kinds/kind.hpp"

namespace kiln::cooker {

/// Replaces the counts of nodes, materials and clips in a model's description with lists of them.
void add_model_details(const Pack& pack, std::uint32_t model, OrderedJson& json);

/// Those lists for people, with the nodes as a tree.
std::string model_details_as_text(const OrderedJson& json);

}  // namespace kiln::cooker
