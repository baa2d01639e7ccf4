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
    const auto resolve = [&](LayoutChoice& choice) {
        if (choice.named) choice.layout = plan.layouts[*choice.named].layout;
    };
    for (ProgramPlan& program : plan.programs) resolve(program.layout);
    auto& [of_profile, includes] = plan.profile_layout;
    resolve(of_profile);
    if (of_profile.layout) add_layout_includes(*includes, "default", *of_profile.layout);
}

}  // namespace kiln::cooker
