#include "cooker/project/programs/grouping.hpp"

namespace kiln::cooker {
namespace {

using Group = std::vector<ProgramStage>;

/// The job that a shader's name starts with. Both that name and an entry point's may hold `#`.
const Job* job_of(std::string_view shader, const Plan& plan) {
    for (std::size_t end = shader.size(); end != std::string_view::npos && end != 0; end = shader.rfind('#', end - 1)) {
        const auto job = std::ranges::lower_bound(plan.jobs, shader.substr(0, end), std::less(), &Job::name);
        if (job != plan.jobs.end() && job->name == shader.substr(0, end) && job->kind == AssetKind::shader)
            return &*job;
    }
    throw std::logic_error("a shader has no job");
}

std::string stem_of(const Job& job) {
    const bool has_compiler = job.options.shader.compiler != nullptr;
    return program_stem(has_compiler ? to_utf8(path_from_utf8(job.name).replace_extension()) : job.name);
}

class Grouper {
public:
    Grouper(const Bundle& bundle, const Plan& plan) : bundle_(bundle) {
        for (const ProgramPlan& program : plan.programs) {
            planned_.insert(program.name);
            for (const StageChoice& stage : program.stages) planned_.insert(stage.module);
        }
    }

    Programs run(const CookedModules& modules) {
        std::map<std::string, std::map<const Stage*, ProgramStage>> by_stem;
        for (const auto& [name, module] : modules) {
            if (!planned_.contains(name) && module.shaders.size() == 1)
                by_stem[stem_of(*module.job)].try_emplace(stage_of(module.shaders[0]), module.shaders[0]);
        }
        for (const auto& [stem, members] : by_stem) {
            Group group;
            for (const auto& [stage, shader] : members) group.push_back(shader);
            add_pipelines(stem, group);
        }
        for (const auto& [name, module] : modules) {
            if (!planned_.contains(name) && module.shaders.size() > 1)
                add_pipelines(stem_of(*module.job), module.shaders);
        }
        return std::move(programs_);
    }

private:
    [[nodiscard]] const Stage* stage_of(const ProgramStage& shader) const {
        return stage_with_bit(bundle_.tables.shaders[shader.shader].stage);
    }

    /// In the order of the pipeline.
    [[nodiscard]] Group among(Group group, Pipeline pipeline, std::uint32_t without = 0) const {
        std::erase_if(group, [&](const ProgramStage& shader) {
            return stage_of(shader)->pipeline != pipeline || (stage_of(shader)->bit & without) != 0;
        });
        std::ranges::stable_sort(group, {}, [&](const ProgramStage& shader) { return stage_of(shader); });
        return group;
    }

    void add_pipelines(const std::string& stem, const Group& group) {
        std::uint32_t bits = 0;
        for (const ProgramStage& shader : group) bits |= stage_of(shader)->bit;
        const bool has_mesh_path = (bits & mesh_path_stages) != 0;
        if (!has_mesh_path || (bits & vertex_path_stages) != 0)
            add_graphics(stem, among(group, Pipeline::graphics, mesh_path_stages));
        if (has_mesh_path) add_graphics(stem, among(group, Pipeline::graphics, vertex_path_stages));
        for (const ProgramStage& shader : among(group, Pipeline::compute)) add(stem, {shader});
        add(stem, among(group, Pipeline::ray_tracing));
    }

    /// Of two entry points for one stage, only a manifest can say which is meant.
    void add_graphics(const std::string& stem, const Group& group) {
        const auto stage = [&](const ProgramStage& shader) { return stage_of(shader); };
        if (std::ranges::adjacent_find(group, {}, stage) == group.end()) add(stem, group);
    }

    void add(const std::string& stem, const Group& group) {
        if (group.empty()) return;
        const bool is_taken = programs_.contains(stem) || planned_.contains(stem);
        programs_[is_taken ? std::string(bundle_.text(bundle_.tables.shaders[group[0].shader].name)) : stem] = group;
    }

    const Bundle& bundle_;
    std::set<std::string> planned_;
    Programs programs_;
};

}  // namespace

CookedModules find_modules(const Bundle& bundle, const Plan& plan) {
    CookedModules modules;
    for (std::uint32_t shader = 0; shader < bundle.tables.shaders.size(); ++shader) {
        const Job* const job = job_of(bundle.text(bundle.tables.shaders[shader].name), plan);
        modules.try_emplace(job->name, CookedModule{job, {}})
            .first->second.shaders.push_back({shader, job->path, job->options.shader.vulkan_minor});
    }
    return modules;
}

Programs group_shaders(const Bundle& bundle, const CookedModules& modules, const Plan& plan) {
    return Grouper(bundle, plan).run(modules);
}

}  // namespace kiln::cooker
