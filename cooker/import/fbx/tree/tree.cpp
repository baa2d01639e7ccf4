#include "cooker/import/fbx/tree/tree.hpp"

#include <algorithm>
#include <cmath>

namespace kiln::cooker::fbx {

const Element& Element::operator[](std::string_view child) const {
    static const Element absent;
    const auto found = std::ranges::find(children, child, &Element::name);
    return found == children.end() ? absent : *found;
}

double Element::number(std::size_t at, double otherwise) const {
    if (!has_number(at)) return otherwise;
    const double* const real = std::get_if<double>(&values[at]);
    if (real == nullptr) return static_cast<double>(std::get<std::int64_t>(values[at]));
    return std::abs(*real) < 1e30 ? *real : otherwise;
}

std::int64_t Element::integer(std::size_t at, std::int64_t otherwise) const {
    if (!has_number(at)) return otherwise;
    const double* const real = std::get_if<double>(&values[at]);
    if (real == nullptr) return std::get<std::int64_t>(values[at]);
    return std::abs(*real) < 1e18 ? static_cast<std::int64_t>(*real) : otherwise;
}

std::string_view Element::text(std::size_t at) const {
    const std::string_view* const found = at < values.size() ? std::get_if<std::string_view>(&values[at]) : nullptr;
    return found == nullptr ? std::string_view() : *found;
}

}  // namespace kiln::cooker::fbx
