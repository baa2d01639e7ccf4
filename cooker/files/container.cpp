#include "cooker/files/container.hpp"

#include <fstream>

#include "cooker/base/strings.hpp"

namespace kiln::cooker {

std::uint64_t container_memory_limit(const std::filesystem::path& membership, const std::filesystem::path& groups) {
    std::uint64_t least = UINT64_MAX;
    std::ifstream lines(membership);
    for (std::string number, controllers, name;
         std::getline(lines, number, ':') && std::getline(lines, controllers, ':') && std::getline(lines, name);) {
        // The second version of control groups has one tree for all controllers.
        const bool is_unified = controllers.empty();
        if (!is_unified && !contains(split(controllers, ','), "memory")) continue;
        std::filesystem::path group = groups / controllers;
        for (const std::string_view part : split(name, '/')) {
            group /= part;
            std::ifstream file(group / (is_unified ? "memory.max" : "memory.limit_in_bytes"));
            if (std::uint64_t limit = 0; file >> limit) least = std::min(least, limit);
        }
    }
    return least;
}

}  // namespace kiln::cooker
