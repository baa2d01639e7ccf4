#pragma once

#include "cooker/project/manifest/toml_table.hpp"
#include "cooker/project/plan/plan.hpp"

namespace kiln::cooker {

/// Reads the options of a manifest's entries. From the weakest, they are those of the command line, of the chosen
/// profile, of the entry, and of the entry's own table for that profile.
class SettingsReader {
public:
    SettingsReader(const fs::path& path, const CookRequest& request, Plan& plan, Warnings& warnings)
        : defaults(request.options), path_(path), chosen_(request.profile), plan_(plan), warnings_(warnings) {}

    AssetOptions defaults;
    std::map<std::string, std::size_t> layouts;  ///< The manifest's own, with their places in `Plan::layouts`.

    /// Reads one of `[profiles]`, and returns its layout if it is the chosen one. The layouts must have been named.
    LayoutChoice add_profile(const std::string& name, const toml::node& node);

    struct Settings {
        Job job;  ///< Without its source.
        LayoutChoice layout;
    };

    /// The entry may have any of `options`.
    Settings read(TomlTable& entry, AssetKind kind, std::span<const Option> options,
                  TextureForm form = TextureForm::single);

    /// Once all entries are read.
    void note_doubtful_profiles();

    [[nodiscard]] bool lacks_chosen_profile() const {
        return !chosen_.empty() && !of_chosen_ && !in_entries_.contains(chosen_);
    }

    LayoutChoice read_layout(TomlTable& table, const toml::node& node);

private:
    void read_into(Settings& settings, TomlTable& table, std::span<const Option> options);

    const fs::path& path_;
    const std::string& chosen_;
    Plan& plan_;
    Warnings& warnings_;
    std::set<std::string> declared_;
    std::set<std::string> in_entries_;
    std::optional<Settings> of_chosen_;
};

}  // namespace kiln::cooker
