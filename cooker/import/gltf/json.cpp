#include "cooker/import/gltf/json.hpp"

#include <cmath>

#include "cooker/base/strings.hpp"

namespace kiln::cooker::gltf {

template <class Value>
Value Json::get(const char* type) const {
    if (!element_) fail("is missing");
    Value value{};
    if (element_->get(value) != simdjson::SUCCESS) fail("must be {}, but is {}", type, excerpt(text()));
    return value;
}

Json Json::operator[](std::string_view key) const {
    std::optional<simdjson::dom::element> member;
    simdjson::dom::element found;
    if (element_ && get<simdjson::dom::object>("an object").at_key(key).get(found) == simdjson::SUCCESS &&
        !found.is_null()) {
        member = found;
    }
    return {member, (path_.empty() ? std::string() : path_ + '.').append(key), file_};
}

std::vector<Json> Json::items() const {
    std::vector<Json> items;
    if (!element_) return items;
    for (const simdjson::dom::element item : get<simdjson::dom::array>("an array")) {
        items.emplace_back(item, path_ + '[' + std::to_string(items.size()) + ']', file_);
    }
    return items;
}

std::vector<std::pair<std::string_view, Json>> Json::members() const {
    std::vector<std::pair<std::string_view, Json>> members;
    if (!element_) return members;
    for (const auto [key, value] : get<simdjson::dom::object>("an object")) {
        members.emplace_back(key, Json(value, (path_ + '.').append(key), file_));
    }
    return members;
}

std::uint64_t Json::integer(std::optional<std::uint64_t> otherwise) const {
    if (!element_ && otherwise) return *otherwise;
    // The specification allows 1.0 and 1e2 for integers. The bound keeps sums and products of them from overflowing.
    const auto value = get<double>("a whole number");
    if (!(value >= 0 && value <= 0x1p48) || value != std::floor(value))
        fail("must be a whole number from 0 to 2^48, but is {}", text());
    return static_cast<std::uint64_t>(value);
}

float Json::number(std::optional<float> otherwise) const {
    if (!element_ && otherwise) return *otherwise;
    // Exporters write the largest float, rounded up, for "no limit".
    return static_cast<float>(std::clamp(get<double>("a number"), -3.4e38, 3.4e38));
}

std::string_view Json::string(std::optional<std::string_view> otherwise) const {
    return !element_ && otherwise ? *otherwise : get<std::string_view>("a string");
}

bool Json::flag() const {
    return element_ && get<bool>("true or false");
}

std::vector<float> Json::numbers() const {
    std::vector<float> values;
    for (const Json& item : items()) values.push_back(item.number());
    return values;
}

std::uint32_t Json::index(std::size_t count, std::string_view what) const {
    const std::uint64_t value = integer();
    if (value >= count) fail("refers to {} {}, but there are {}", what, value, count);
    return static_cast<std::uint32_t>(value);
}

std::uint32_t Json::choice(std::span<const std::string_view> names, std::optional<std::string_view> otherwise) const {
    const std::optional<std::uint32_t> position = enum_named<std::uint32_t>(names, string(otherwise));
    if (!position) fail("must be one of {}, but is {}", join(names), excerpt(text()));
    return *position;
}

std::string Json::text() const {
    return element_ ? simdjson::minify(*element_) : std::string();
}

}  // namespace kiln::cooker::gltf
