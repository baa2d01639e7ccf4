// What the user has chosen to see, by options or in the panel.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace viewer {

/// A change to any of these builds the view again. An asset is chosen by its name or its number.
struct Choices {
    std::string model{};        ///< Empty: all, side by side.
    std::string clip{};         ///< Empty: each model's first.
    std::string variant{};      ///< Empty: each mesh's own material.
    std::string environment{};  ///< Empty: the first.
    int lod = 0;                ///< Negative: by screen-space error.
    bool meshlets = false;
    bool collision = false;

    std::string texture{};  ///< If set, it is shown in place of the models.
    int level = 0;
    int layer = 0;  ///< Of an array, or the slice of a volume.
    std::string face{};
    std::string channel{};

    bool operator==(const Choices&) const = default;
};

struct Orbit {
    float yaw = 30;  ///< In degrees.
    float pitch = 20;
    float zoom = 1;  ///< At one, the scene just fills the view.
};

/// These may change in each frame.
struct Settings {
    Orbit orbit{};
    std::optional<float> time{};  ///< Empty: the middle of a clip that was chosen, or else the rest pose.
    float exposure = 0;           ///< In stops.
    bool normals = false;
};

}  // namespace viewer
