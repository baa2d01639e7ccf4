#include "examples/viewer/panel/panel.hpp"

#include <fmt/format.h>
#include <imgui.h>

#include <utility>

namespace viewer {
namespace {

/// A line that can be clicked. Its text is no label, in which Dear ImGui would give `##` a meaning.
bool selectable_text(int id, const std::string& text, bool is_selected, ImGuiSelectableFlags flags = 0) {
    ImGui::PushID(id);
    const bool is_clicked = ImGui::Selectable("", is_selected, flags);
    ImGui::PopID();
    ImGui::SameLine(0, 0);
    ImGui::TextUnformatted(text.c_str());
    return is_clicked;
}

/// `usual` describes the empty choice; without it, that is the first name. Returns whether the choice has changed.
bool combo(const char* label, std::string& choice, const Names& names, const char* usual = nullptr) {
    if (names.empty()) return false;
    const std::string before = choice;
    const std::optional<std::uint32_t> chosen = find_name(names, choice);
    const char* const shown = choice.empty() && usual != nullptr ? usual : (chosen ? names[*chosen] : choice).c_str();
    if (!ImGui::BeginCombo(label, shown)) return false;
    if (usual != nullptr && ImGui::Selectable(usual, choice.empty())) choice.clear();
    for (int at = 0; at < std::ssize(names); ++at) {
        if (selectable_text(at, names[at], names[at] == choice)) choice = names[at];
    }
    ImGui::EndCombo();
    return choice != before;
}

/// Drops the choices that belonged to what was shown before.
void turn_to(Choices& choices, const std::string& model, const std::string& texture) {
    choices = {.model = model, .environment = choices.environment, .texture = texture};
}

std::string size_text(std::uint64_t bytes) {
    if (bytes < 10'000) return fmt::format("{} B", bytes);
    return bytes < 10'000'000 ? fmt::format("{} kB", bytes / 1000) : fmt::format("{} MB", bytes / 1'000'000);
}

}  // namespace

Panel::Panel(const kiln::Pack& pack, Names environments)
    : pack_(pack),
      models_(names_of(pack, pack.tables().models)),
      textures_(names_of(pack, pack.tables().textures)),
      environments_(std::move(environments)),
      rows_(list_assets(pack)),
      offers_(pack, offering_model_) {}

void Panel::show(Choices& choices, Settings& settings, bool& is_playing, const std::string& message) {
    ImGui::SetNextWindowPos({0, 0});
    ImGui::SetNextWindowSize({width, ImGui::GetIO().DisplaySize.y});
    ImGui::Begin("panel", nullptr, ImGuiWindowFlags_NoDecoration | ImGuiWindowFlags_NoMove);
    if (!message.empty()) ImGui::TextWrapped("%s", message.c_str());
    if (std::string model = choices.model; combo("Model", model, models_, "all")) turn_to(choices, model, "");
    if (std::string texture = choices.texture; combo("Texture", texture, textures_, "none"))
        turn_to(choices, choices.model, texture);
    choices.texture.empty() ? show_model_choices(choices, settings, is_playing) : show_texture_choices(choices);
    ImGui::Separator();
    show_assets(choices);
    ImGui::End();
}

void Panel::show_model_choices(Choices& choices, Settings& settings, bool& is_playing) {
    if (choices.model != std::exchange(offering_model_, choices.model)) offers_ = {pack_, choices.model};
    combo("Clip", choices.clip, offers_.clips, "the first");
    combo("Variant", choices.variant, offers_.variants, "none");
    if (offers_.lod_count != 0)
        ImGui::SliderInt("Detail", &choices.lod, -1, static_cast<int>(offers_.lod_count),
                         choices.lod < 0 ? "by distance" : "level %d");
    combo("Environment", choices.environment, environments_);
    ImGui::SliderFloat("Exposure", &settings.exposure, -6, 6, "%+.1f stops");
    const auto checkbox = [](const char* label, bool& value) {
        ImGui::SameLine();
        ImGui::Checkbox(label, &value);
    };
    ImGui::Checkbox("Normals", &settings.normals);
    if (offers_.has_meshlets) checkbox("Meshlets", choices.meshlets);
    if (offers_.has_collision) checkbox("Collision", choices.collision);
    if (!offers_.clips.empty()) checkbox("Play", is_playing);
}

void Panel::show_texture_choices(Choices& choices) const {
    const kiln::TextureRecord& texture = pack_.tables().textures[choose("texture", textures_, choices.texture)];
    if (texture.level_count > 1)
        ImGui::SliderInt("Level", &choices.level, 0, static_cast<int>(texture.level_count) - 1);
    const int layers = layer_count(texture, choices.level);
    choices.layer = std::min(choices.layer, layers - 1);
    if (layers > 1) ImGui::SliderInt("Layer", &choices.layer, 0, layers - 1);
    if (texture.cube != 0) combo("Face", choices.face, face_names);
    combo("Channel", choices.channel, channel_names);
    ImGui::Text("%u by %u texels", std::max(texture.width >> choices.level, 1U),
                std::max(texture.height >> choices.level, 1U));
}

void Panel::show_assets(Choices& choices) const {
    if (!ImGui::BeginTable("assets", 3, ImGuiTableFlags_ScrollY | ImGuiTableFlags_RowBg)) return;
    ImGui::TableSetupScrollFreeze(0, 1);
    ImGui::TableSetupColumn("Asset", ImGuiTableColumnFlags_WidthStretch);
    ImGui::TableSetupColumn("Packed", ImGuiTableColumnFlags_WidthFixed, 52);
    ImGui::TableSetupColumn("Quality", ImGuiTableColumnFlags_WidthFixed, 58);
    ImGui::TableHeadersRow();
    ImGuiListClipper visible;
    visible.Begin(static_cast<int>(rows_.size()));
    while (visible.Step()) {
        for (int at = visible.DisplayStart; at < visible.DisplayEnd; ++at) {
            const AssetRow& row = rows_[at];
            const bool is_shown = row.name == (choices.texture.empty() ? choices.model : choices.texture);
            ImGui::TableNextColumn();
            if (selectable_text(at, row.name, is_shown, ImGuiSelectableFlags_SpanAllColumns)) {
                if (row.kind == kiln::AssetKind::model) turn_to(choices, row.name, "");
                if (row.kind == kiln::AssetKind::texture) turn_to(choices, choices.model, row.name);
            }
            if (ImGui::IsItemHovered()) ImGui::SetTooltip("%s", row.name.c_str());
            for (const std::string& cell : {size_text(row.packed_bytes), row.quality}) {
                ImGui::TableNextColumn();
                ImGui::TextUnformatted(cell.c_str());
            }
        }
    }
    ImGui::EndTable();
}

}  // namespace viewer
