// Which shaders form a program when no manifest says.
#pragma once

#include "cooker/project/plan/plan.hpp"
#include "cooker/project/programs/program_checks.hpp"

namespace kiln::cooker {

/// A file that was cooked, with its one shader for each entry point.
struct CookedModule {
    const Job* job;
    std::vector<ProgramStage> shaders;
};

using CookedModules = std::map<std::string, CookedModule>;
using Programs = std::map<std::string, std::vector<ProgramStage>>;

/// By the name of the job.
CookedModules find_modules(const Bundle& bundle, const Plan& plan);

/// Groups the shaders that the plan's programs leave over: by stem, or by module if that has several.
/// Where a group has stages for several pipelines, the first takes its name, and the others that of their first shader.
/// A stage that is there twice, as beside its own compiled output, stands alone.
Programs group_shaders(const Bundle& bundle, const CookedModules& modules, const Plan& plan);

}  // namespace kiln::cooker
