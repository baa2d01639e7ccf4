#include "cooker/import/extras.hpp"

#include <nlohmann/json.hpp>

namespace kiln::cooker {

std::string extras_from(const std::map<std::string, ExtraValue>& properties) {
    if (properties.empty()) return {};
    nlohmann::json object;
    for (const auto& [key, value] : properties)
        object[key] = std::visit([](const auto& own) { return nlohmann::json(own); }, value);
    return object.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

std::string join_extras(const std::string& weaker, const std::string& stronger) {
    if (!weaker.starts_with('{') || !stronger.starts_with('{')) return stronger.empty() ? weaker : stronger;
    nlohmann::json object = nlohmann::json::parse(weaker);
    object.update(nlohmann::json::parse(stronger));
    return object.dump();
}

}  // namespace kiln::cooker
