// A program has no source and no data. `project/programs/` links it from shaders once those are cooked.
#include <nlohmann/json.hpp>

#include "cooker/kinds/kind.hpp"

namespace kiln::cooker {
namespace {

/// They apply to its stages.
constexpr std::array program_option_groups = {OptionGroup::shader};

constexpr auto program_columns = std::to_array<ReportColumn>({{"stages", "stages"}, {"layout", "layout"}});

void describe_program(const PackedAsset& asset, OrderedJson& json) {
    const Tables<Table>& tables = asset.pack.tables();
    const ProgramRecord& program = tables.programs[asset.index];
    for (const StageRecord& stage : tables.stages[program.stages])
        json["stages"].push_back(asset.pack.text(tables.shaders[stage.shader].name));
    if (program.layout != no_index) json["layout"] = asset.pack.text(tables.layouts[program.layout].name);
}

}  // namespace

const Kind& program_kind() {
    static constexpr Kind kind{.id = AssetKind::program,
                               .name = "program",
                               .plural = "programs",
                               .id_type = "ProgramId",
                               .has_short_ids = false,
                               .option_groups = program_option_groups,
                               .describe = describe_program,
                               .columns = program_columns};
    return kind;
}

}  // namespace kiln::cooker
