#include "cooker/import/gltf/json_fault.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

namespace kiln::cooker::gltf {

JsonFault find_json_fault(std::string_view text) {
    try {
        const auto keep_nothing = [](int, nlohmann::json::parse_event_t, nlohmann::json&) { return false; };
        [[maybe_unused]] const nlohmann::json ignored = nlohmann::json::parse(text, keep_nothing);
    } catch (const nlohmann::json::parse_error& error) {
        const std::string_view before = text.substr(0, error.byte - 1);
        std::string_view cause = error.what();
        cause = cause.substr(0, cause.find("; last read"));
        if (const std::size_t dash = cause.find(" - "); dash != std::string_view::npos) cause.remove_prefix(dash + 3);
        return {static_cast<std::uint32_t>(std::ranges::count(before, '\n') + 1), std::string(cause)};
    } catch (const nlohmann::json::exception&) {
        return {0, "a number is out of range"};
    }
    return {};
}

}  // namespace kiln::cooker::gltf
