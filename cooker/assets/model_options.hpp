// How a model is to be cooked.
#pragma once

#include "cooker/geometry/optimize.hpp"
#include "cooker/geometry/transform.hpp"
#include "cooker/import/import.hpp"
#include "cooker/layout/layout.hpp"
#include "cooker/layout/morphs.hpp"

namespace kiln::cooker {

inline constexpr float usual_clip_error = 0.0005F;

struct ModelOptions {
    Layout layout = parse_layout("standard", {});
    Importer importer = Importer::direct;
    std::optional<float> scale = 1;  ///< Empty: to metres, from the units that the file declares.
    Axis up = Axis::y;
    bool flip_winding = false;
    bool flip_uv = false;
    bool bake = false;
    float crease_angle = 60;  ///< In degrees.
    Precision precision;
    bool overdraw = false;
    std::uint32_t lods = 0;
    bool meshlets = false;
    VertexColors vertex_colors = VertexColors::automatic;
    TriangleOrder order = TriangleOrder::size;
    std::optional<float> clip_error{};  ///< A share of the model's size. Empty: the usual, or none for an exact layout.
    MorphStorage morphs = MorphStorage::dense;
    std::vector<std::string> collision{};  ///< Patterns of nodes' names.
    std::vector<std::string> exclude_nodes{};
    WeightCount weights = WeightCount::four;
    bool has_packed_orm = false;
    bool keeps_clips = true;  ///< No option sets this; `[[clips]]` does.

    [[nodiscard]] float allowed_clip_error() const {
        return clip_error.value_or(layout.preset == Preset::exact ? 0 : usual_clip_error);
    }
    [[nodiscard]] ImportOptions for_import() const { return {importer, crease_angle, vertex_colors, weights}; }
};

}  // namespace kiln::cooker
