#include "cooker/project/manifest/settings.hpp"

namespace kiln::cooker {

LayoutChoice SettingsReader::read_layout(TomlTable& table, const toml::node& node) {
    const std::string text = table.string(node, "layout");
    if (const auto named = layouts.find(text); named != layouts.end()) return {.named = named->second};
    if (text.find_first_of(":,") == std::string::npos && !contains(preset_names, text)) {
        std::vector<std::string_view> names(preset_names.begin(), preset_names.end());
        for (const auto& [name, index] : layouts) names.push_back(name);
        fail(table.where(node), "there is no layout '{}'; the layouts are {}", excerpt(text), join(names));
    }
    Layout layout = parse_layout(text, table.where(node));
    warn_of_optional_formats(layout, table.where(node), warnings_);
    return {std::move(layout)};
}

void SettingsReader::read_into(Settings& settings, TomlTable& table, std::span<const Option> options) {
    Job& job = settings.job;
    for (const Option& option : options) {
        if (option.range.type != OptionType::layout) {
            table.read(option, job.options);
        } else if (const toml::node* const node = table.find(option.name)) {
            settings.layout = read_layout(table, *node);
            job.options.model.layout = settings.layout.layout.value_or(job.options.model.layout);
            job.named_layout = settings.layout.named;
        }
    }
}

LayoutChoice SettingsReader::add_profile(const std::string& name, const toml::node& node) {
    declared_.insert(name);
    plan_.profiles.insert(name);
    TomlTable table(node, "a profile", path_);
    Settings settings{{.options = defaults}};
    read_into(settings, table, all_options());
    table.finish();
    if (name != chosen_) return {};
    of_chosen_ = settings;
    if (!plan_.profile_settings) plan_.profile_settings = settings.job;
    return settings.layout;
}

SettingsReader::Settings SettingsReader::read(TomlTable& entry, AssetKind kind, std::span<const Option> options,
                                              TextureForm form) {
    Settings settings{of_chosen_ ? of_chosen_->job : Job{.options = defaults}};
    settings.job.kind = kind;
    settings.job.form = form;
    settings.job.entry = entry.where();
    // There `mips` counts steps of roughness, which a cap that is meant for images must not take away.
    if (form == TextureForm::environment) settings.job.options.texture.storage.max_levels.reset();
    read_into(settings, entry, options);
    // Those that are not chosen are read too, so that their faults show in any cook.
    for (const auto& [name, node] : entry.entries("profiles")) {
        TomlTable table(*node, "this entry's profile", path_);
        if (!declared_.empty() && !declared_.contains(name))
            warnings_.add(table.where(), "the manifest has no [profiles.{}]; is the name misspelt?", excerpt(name));
        plan_.profiles.insert(name);
        in_entries_.insert(name);
        Settings changed = settings;
        read_into(changed, table, options);
        table.finish();
        if (name == chosen_) settings = std::move(changed);
    }
    return settings;
}

void SettingsReader::note_doubtful_profiles() {
    if (!declared_.empty() || in_entries_.size() < 2) return;
    warnings_.note({path_},
                   "the entries have the profiles {}; declare each as [profiles.NAME], so that a misspelt one is found",
                   join(std::vector<std::string_view>(in_entries_.begin(), in_entries_.end())));
}

}  // namespace kiln::cooker
