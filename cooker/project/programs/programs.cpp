#include "cooker/project/programs/programs.hpp"

#include "cooker/assets/shader_asset.hpp"
#include "cooker/project/programs/grouping.hpp"

namespace kiln::cooker {
namespace {

class ProgramLinker {
public:
    ProgramLinker(Bundle& bundle, const Plan& plan, const CookRequest& request, const PresetAttributes& presets)
        : bundle_(bundle), plan_(plan), request_(request), presets_(presets), modules_(find_modules(bundle, plan)) {}

    std::vector<Diagnostic> run() {
        for (const ProgramPlan& program : plan_.programs) {
            try {
                const std::vector<ProgramStage> members = choose_stages(program);
                warn_of_gaps(program, members);
                link(program, members);
            } catch (const CookError& error) {
                add_rows(diagnostics_, error.diagnostics());
            }
        }
        for (const auto& [name, members] : group_shaders(bundle_, modules_, plan_)) link({name}, members);
        return std::move(diagnostics_);
    }

private:
    [[nodiscard]] const Stage* stage_of(const ProgramStage& stage) const {
        return stage_with_bit(bundle_.tables.shaders[stage.shader].stage);
    }

    [[nodiscard]] std::string_view name_of(const ProgramStage& stage) const {
        return bundle_.text(bundle_.tables.shaders[stage.shader].name);
    }

    [[nodiscard]] std::vector<ProgramStage> entry_points(const StageChoice& choice, const Location& where) const {
        std::vector<ProgramStage> chosen;
        std::vector<std::string_view> names;
        for (const ProgramStage& stage : modules_.at(choice.module).shaders) {
            const ShaderRecord& shader = bundle_.tables.shaders[stage.shader];
            if (is_entry_point(bundle_, shader, choice.entry)) chosen.push_back(stage);
            names.push_back(bundle_.text(shader.entry_point));
        }
        if (chosen.empty())
            fail(where, "{} has no entry point '{}'; it has {}", choice.module, excerpt(choice.entry), join(names));
        return chosen;
    }

    [[nodiscard]] bool can_share_pipeline(const ProgramStage& earlier, const ProgramStage& later) const {
        const Stage* const first = stage_of(earlier);
        const Stage* const second = stage_of(later);
        if (first->pipeline != second->pipeline) return false;
        if (first == second) return first->pipeline == Pipeline::ray_tracing;
        return (first->bit & vertex_path_stages) == 0 || (second->bit & mesh_path_stages) == 0;
    }

    /// In the order of the pipeline. Empty if one of them failed to cook.
    [[nodiscard]] std::vector<ProgramStage> choose_stages(const ProgramPlan& program) const {
        std::vector<ProgramStage> members;
        for (const StageChoice& choice : program.stages) {
            if (!modules_.contains(choice.module)) return {};
            add_rows(members, entry_points(choice, program.where));
        }
        std::ranges::stable_sort(members, {}, [&](const ProgramStage& stage) { return stage_of(stage); });
        for (std::size_t at = 1; at < members.size(); ++at) {
            if (!can_share_pipeline(members[at - 1], members[at]))
                fail(program.where, "{} and {} cannot be stages of one pipeline", name_of(members[at - 1]),
                     name_of(members[at]));
        }
        return members;
    }

    /// A program with no fragment stage may be a part that the game completes.
    void warn_of_gaps(const ProgramPlan& program, std::span<const ProgramStage> members) {
        const auto has = [&](std::string_view name) {
            return std::ranges::any_of(members,
                                       [&](const ProgramStage& stage) { return stage_of(stage)->name == name; });
        };
        for (const auto& [stage, needed] :
             {std::pair("tesscontrol", "tesseval"), {"tesseval", "tesscontrol"}, {"task", "mesh"}}) {
            if (!has("fragment") || !has(stage) || has(needed)) continue;
            diagnostics_.push_back({Severity::warning, program.where,
                                    fmt::format("program '{}' has a {} stage, so its pipeline needs a {} stage too",
                                                program.name, stage, needed)});
        }
    }

    /// A preset supplies an optional attribute only if some mesh has it. A field list supplies all of its fields.
    [[nodiscard]] Layout as_supplied(const Layout& layout) const {
        Layout supplied = with_all_attributes(layout);
        const auto used = presets_.find({layout.name, layout.preset});
        if (used != presets_.end())
            std::erase_if(supplied.fields,
                          [&](const FieldRecord& field) { return !used->second.contains(field.attribute); });
        return supplied;
    }

    /// Returns the layout's index, if the program has one.
    std::uint32_t check_layout(const ProgramPlan& program, const ProgramStage& first) {
        if (stage_of(first)->bit != vertex_stage && !program.layout.layout) return no_index;
        const std::optional<Layout>& chosen =
            (program.layout.layout ? program.layout : plan_.profile_layout.choice).layout;
        const bool is_binding = chosen || request_.has_explicit_layout;
        const Layout& layout = chosen ? *chosen : request_.options.model.layout;
        const bool is_in_use = presets_.contains({layout.name, layout.preset});
        if (stage_of(first)->bit == vertex_stage && (is_binding || is_in_use)) {
            for (Diagnostic diagnostic : check_vertex_inputs(bundle_, first, as_supplied(layout))) {
                // Nobody said that this shader is for the pack's meshes. It may draw vertices of the game's own.
                if (!is_binding) diagnostic.severity = Severity::warning;
                diagnostics_.push_back(std::move(diagnostic));
            }
        }
        return is_binding ? bundle_.add_layout(layout) : no_index;
    }

    void link(const ProgramPlan& program, std::span<const ProgramStage> members) {
        if (members.empty()) return;
        const std::uint32_t vulkan_minor = std::ranges::max(members, {}, &ProgramStage::vulkan_minor).vulkan_minor;
        add_rows(diagnostics_, check_stages(bundle_, members, vulkan_minor));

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
    const PresetAttributes& presets_;
    CookedModules modules_;
    std::vector<Diagnostic> diagnostics_;
};

}  // namespace

PresetAttributes find_preset_attributes(std::span<const Job> jobs, std::span<const CookedAsset> assets) {
    PresetAttributes presets;
    for (std::size_t at = 0; at < jobs.size(); ++at) {
        const Layout& layout = jobs[at].options.model.layout;
        if (layout.preset == Preset::none || !assets[at].bundle) continue;
        for (const FieldRecord& field : assets[at].bundle->tables.fields)
            presets[{layout.name, layout.preset}].insert(field.attribute);
    }
    return presets;
}

std::vector<Diagnostic> add_programs(Bundle& bundle, const Plan& plan, const CookRequest& request,
                                     const PresetAttributes& presets) {
    return ProgramLinker(bundle, plan, request, presets).run();
}

}  // namespace kiln::cooker
