// Users' own properties, as JSON.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <variant>
#include <vector>

namespace kiln::cooker {

using ExtraValue = std::variant<bool, std::int64_t, double, std::string, std::vector<double>>;

/// Empty if there are none.
std::string extras_from(const std::map<std::string, ExtraValue>& properties);

/// The members of two objects, where those of `stronger` win. If either is no object, `stronger` unless it is empty.
std::string join_extras(const std::string& weaker, const std::string& stronger);

}  // namespace kiln::cooker
