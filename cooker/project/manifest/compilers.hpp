// The `[compilers.NAME]` tables of one manifest.
#pragma once

#include "cooker/project/manifest/toml_table.hpp"
#include "cooker/project/plan/plan.hpp"
#include "cooker/shader/external/compiler.hpp"

namespace kiln::cooker {

class Compilers {
public:
    Compilers(const fs::path& manifest, const CookRequest& request, Plan& plan)
        : manifest_(manifest), request_(request), plan_(plan) {}

    /// Runs nothing.
    void read(const std::string& name, const toml::node& node);

    /// Null if no compiler has the file's extension. Throws if one has, but may not run or cannot.
    std::shared_ptr<const ExternalCompiler> for_file(const fs::path& file);

private:
    struct Entry {
        ExternalCompiler compiler;
        Location where;
        std::vector<std::string> version_command;
        std::shared_ptr<const ExternalCompiler> ready;  ///< Once it has told its version.
    };

    void prepare(Entry& entry);

    const fs::path& manifest_;
    const CookRequest& request_;
    Plan& plan_;
    std::map<std::string, Entry> entries_;
    std::map<std::string, std::string> names_;  ///< By extension.
};

}  // namespace kiln::cooker
