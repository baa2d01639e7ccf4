#pragma once

#include "examples/viewer/panel/asset_rows.hpp"
#include "examples/viewer/scene/choices.hpp"

namespace viewer {

/// The choices that a pack offers, and the list of its assets.
class Panel {
public:
    static constexpr std::uint32_t width = 360;

    Panel(const kiln::Pack& pack, Names environments);

    /// Within a frame of Dear ImGui. `message` is shown at the top.
    void show(Choices& choices, Settings& settings, bool& is_playing, const std::string& message);

private:
    void show_model_choices(Choices& choices, Settings& settings, bool& is_playing);
    void show_texture_choices(Choices& choices) const;
    void show_assets(Choices& choices) const;

    const kiln::Pack& pack_;
    Names models_;
    Names textures_;
    Names environments_;
    std::vector<AssetRow> rows_;
    std::string offering_model_;  ///< Whose offers these are.
    Offers offers_;
};

}  // namespace viewer
