// From a loaded pack and a moment in time to what must be drawn.
#pragma once

#include <vector>

#include <kiln/gpu_pack.hpp>
#include <kiln/pose.hpp>

#include "examples/viewer/shader_data.hpp"

namespace viewer {

struct Settings {
    std::string clip;           ///< A name or a number. Empty: each model's first.
    std::optional<float> time;  ///< Empty: the rest pose.
    int lod = 0;                ///< Negative: by screen-space error.
    bool normals = false;
    bool meshlets = false;
};

struct DrawItem {
    kiln::GpuMesh mesh;
    Draw data;
    float depth;  ///< Distance from the eye.
};

struct DrawList {
    std::vector<DrawItem> items;
    std::vector<kiln::Matrix4> joints;
    std::vector<float> weights;
};

/// Scales each model to fit a unit sphere, and sets several side by side.
class Stage {
public:
    /// Throws if a clip is named that no model has.
    Stage(const kiln::GpuPack& scene, const std::string& clip);

    /// Half the size of a box, centred on the origin, that holds all models.
    glm::vec3 half_size{0};

    /// `focal_length` is the size in pixels of one unit at a distance of one.
    [[nodiscard]] DrawList draws(const Settings& settings, glm::vec3 eye, float focal_length) const;

private:
    struct ModelInstance {
        const kiln::ModelRecord* model;
        glm::mat4 placement;
        kiln::pose::Skeleton skeleton;
        std::optional<kiln::pose::Clip> clip{};
    };

    const kiln::GpuPack& scene_;
    std::vector<ModelInstance> instances_;
};

}  // namespace viewer
