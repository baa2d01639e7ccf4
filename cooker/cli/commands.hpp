// What each command does once its arguments are understood. Each returns the exit status, or throws.
#pragma once

#include "cooker/cli/command_line.hpp"
#include "cooker/project/request.hpp"
#include "cooker/tools/tools.hpp"

namespace kiln::cooker {

struct CookMode {
    bool watch = false;
    bool verbose = false;
};

int run_cook(const CookRequest& request, CookMode mode, const Console& console);
int run_inspect(const fs::path& pack, const InspectOptions& options, const Console& console);
int run_diff(const fs::path& old_pack, const fs::path& new_pack, const Console& console);
int run_verify(const fs::path& pack, const Console& console);
int run_export(const fs::path& pack, const fs::path& output, std::uint32_t lod, const Console& console);
int run_merge(std::span<const fs::path> packs, const fs::path& output, const HeaderFiles& header_files,
              const Console& console);

void print(std::span<const Diagnostic> diagnostics, const Console& console, Severity min = Severity::note);

}  // namespace kiln::cooker
