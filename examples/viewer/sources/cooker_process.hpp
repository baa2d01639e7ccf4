#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

namespace viewer {

/// `kiln cook @ARGUMENTS`, with no shell in between. It prints where the viewer does, and ends with this object.
class CookerProcess {
public:
    /// A `program` with no folder is looked for in PATH. Throws if it cannot be started.
    CookerProcess(const std::filesystem::path& program, const std::filesystem::path& arguments);
    CookerProcess(const CookerProcess&) = delete;
    CookerProcess& operator=(const CookerProcess&) = delete;
    ~CookerProcess();

    /// Empty while it runs.
    std::optional<int> exit_status();

private:
    std::intptr_t process_ = 0;
    std::optional<int> status_;
};

}  // namespace viewer
