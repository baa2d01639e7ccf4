#include "cooker/project/programs.hpp"

#include "cooker/shader/program_checks.hpp"

namespace kiln::cooker {
namespace {

class ProgramLinker {
public:
    ProgramLinker(Bundle& bundle, const Plan& plan, const CookRequest& request)
        : bundle_(bundle), plan_(plan), request_(request) {
        for (std::uint32_t shader = 0; shader < bundle.tables.shaders.size(); ++shader) {
            const std::string name(bundle.text(bundle.tables.shaders[shader].name));
            shaders_.emplace(name,
                             ProgramStage{shader, std::ranges::lower_bound(plan.jobs, name, {}, &Job::name)->path});
        }
    }

    std::vector<Diagnostic> run() {
        for (const ProgramPlan& program : plan_.programs) link(program);
        for (const auto& [name, program] : group_by_stem()) link(program);
        return std::move(diagnostics_);
    }

private:
    [[nodiscard]] const Stage* stage_of(const ProgramStage& stage) const {
        return stage_with_bit(bundle_.tables.shaders[stage.shader].stage);
    }

    /// Where a stem has stages of several kinds of pipeline, the first kind takes its name, and the others that of
    /// their first shader. A stage that is there twice, as beside its own compiled output, stands alone.
    [[nodiscard]] std::map<std::string, ProgramPlan> group_by_stem() const {
        std::set<std::string> planned;
        for (const ProgramPlan& program : plan_.programs) {
            planned.insert(program.name);
            planned.insert(program.shaders.begin(), program.shaders.end());
        }
        std::map<std::pair<std::string, Pipeline>, std::map<const Stage*, std::string>> groups;
        for (const auto& [name, stage] : shaders_) {
            if (!planned.contains(name))
                groups[{program_stem(name), stage_of(stage)->pipeline}].try_emplace(stage_of(stage), name);
        }
        std::map<std::string, ProgramPlan> programs;
        for (const auto& [key, members] : groups) {
            const std::string& first = members.begin()->second;
            const std::string name = programs.contains(key.first) || planned.contains(key.first) ? first : key.first;
            ProgramPlan& program = programs[name] = {name, {shaders_.at(first).path}};
            for (const auto& [stage, shader] : members) program.shaders.push_back(shader);
        }
        return programs;
    }

    /// A preset supplies an optional attribute only if some mesh has it.
    [[nodiscard]] Layout as_supplied(const Layout& layout) const {
        Layout supplied = with_all_attributes(layout);
        std::set<Attribute> present;
        for (const LayoutRecord& used : bundle_.tables.layouts) {
            if (split(bundle_.text(used.name), '+')[0] != layout.name) continue;
            for (const FieldRecord& field : rows(bundle_.tables.fields, used.fields)) present.insert(field.attribute);
        }
        if (!bundle_.tables.meshes.empty() && !present.empty())
            std::erase_if(supplied.fields,
                          [&](const FieldRecord& field) { return !present.contains(field.attribute); });
        return supplied;
    }

    /// Returns the layout's index, if the program has one.
    std::uint32_t check_layout(const ProgramPlan& program, const ProgramStage& first) {
        if (stage_of(first)->bit != vertex_stage && !program.layout) return no_index;
        const bool is_binding = program.layout || request_.has_explicit_layout;
        const Layout& layout = program.layout ? *program.layout : request_.model.layout;
        const bool is_in_use = std::ranges::any_of(bundle_.tables.layouts, [&](const LayoutRecord& used) {
            return bundle_.text(used.name).starts_with(layout.name);
        });
        if (stage_of(first)->bit == vertex_stage && (is_binding || is_in_use)) {
            for (Diagnostic diagnostic : check_vertex_inputs(bundle_, first, as_supplied(layout))) {
                // Nobody said that this shader is for the pack's meshes. It may draw vertices of the game's own.
                if (!is_binding) diagnostic.severity = Severity::warning;
                diagnostics_.push_back(std::move(diagnostic));
            }
        }
        return is_binding ? bundle_.add_layout(layout) : no_index;
    }

    void link(const ProgramPlan& program) {
        std::vector<ProgramStage> members;
        for (const std::string& name : program.shaders) {
            if (!shaders_.contains(name)) return;
            members.push_back(shaders_.at(name));
        }
        std::ranges::stable_sort(members, {}, [&](const ProgramStage& stage) { return stage_of(stage); });
        for (std::size_t at = 1; at < members.size(); ++at) {
            const Stage* const before = stage_of(members[at - 1]);
            const Stage* const stage = stage_of(members[at]);
            if (before->pipeline == stage->pipeline && (before != stage || stage->pipeline == Pipeline::ray_tracing))
                continue;
            diagnostics_.push_back(
                {Severity::error, program.where,
                 fmt::format("{} and {} cannot be stages of one pipeline", to_utf8(members[at - 1].path.filename()),
                             to_utf8(members[at].path.filename()))});
            return;
        }
        add_rows(diagnostics_, check_stages(bundle_, members));

        Tables<Rows>& tables = bundle_.tables;
        const ProgramRecord record{bundle_.add_text(program.name),
                                   {count_of(tables.stages), count_of(members)},
                                   check_layout(program, members[0])};
        for (const ProgramStage& member : members) tables.stages.push_back({member.shader});
        bundle_.add_asset(program.name, AssetKind::program, add_row(tables.programs, record), 0);
    }

    Bundle& bundle_;
    const Plan& plan_;
    const CookRequest& request_;
    std::map<std::string, ProgramStage> shaders_;
    std::vector<Diagnostic> diagnostics_;
};

}  // namespace

std::vector<Diagnostic> add_programs(Bundle& bundle, const Plan& plan, const CookRequest& request) {
    return ProgramLinker(bundle, plan, request).run();
}

}  // namespace kiln::cooker
