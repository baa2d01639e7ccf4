#include "cooker/project/plan/resolve_layouts.hpp"

#include "cooker/generate/layout_glsl.hpp"
#include "cooker/project/programs/layout_from_shader.hpp"

namespace kiln::cooker {
namespace {

void take_from_shader(NamedLayout& named, Plan& plan, AssetCooker& cooker) {
    const auto& [job, entry, includes] = *named.shader;
    CookedAsset shader = cooker.cook(job);
    plan.dependencies.merge(shader.dependencies);
    if (!shader.bundle) throw CookError(shader.diagnostics);
    named.layout = layout_from_shader(*shader.bundle, entry, {job.path});
    named.layout->name = named.name;
    add_layout_includes(*includes, named.name, *named.layout);
}

}  // namespace

void resolve_layouts(Plan& plan, AssetCooker& cooker) {
    for (NamedLayout& named : plan.layouts) {
        try {
            if (named.shader) take_from_shader(named, plan, cooker);
        } catch (const std::exception&) {
            add_rows(plan.diagnostics, current_errors({named.shader->job.path}));
        }
    }
    for (Job& job : plan.jobs) {
        Layout& layout = job.options.model.layout;
        if (job.named_layout) layout = plan.layouts[*job.named_layout].layout.value_or(layout);
    }
    for (ProgramPlan& program : plan.programs) {
        if (program.named_layout) program.layout = plan.layouts[*program.named_layout].layout;
    }
}

}  // namespace kiln::cooker
