// From a loaded pack and a moment in time to what must be drawn.
#pragma once

#include <vector>

#include <kiln/gpu_pack.hpp>
#include <kiln/pose.hpp>

#include "examples/viewer/scene/settings.hpp"
#include "examples/viewer/scene/shader_data.hpp"

namespace viewer {

struct DrawItem {
    kiln::GpuMesh mesh;
    Draw data;
    float depth;  ///< Distance from the eye.
};

struct CollisionItem {
    std::uint32_t index;  ///< In the pack's table.
    glm::mat4 world;
};

struct DrawList {
    std::vector<DrawItem> items;
    std::vector<kiln::Matrix4> joints;
    std::vector<float> weights;
    std::vector<CollisionItem> collisions;
};

/// Scales each model to fit a unit sphere, and sets several side by side.
class Stage {
public:
    Stage(const kiln::GpuPack& scene, const Choices& choices);

    /// Half the size of a box, centred on the origin, that holds all models.
    glm::vec3 half_size{0};

    /// `focal_length` is the size in pixels of one unit at a distance of one.
    [[nodiscard]] DrawList draws(std::optional<float> time, glm::vec3 eye, float focal_length) const;

private:
    struct ModelInstance {
        const kiln::ModelRecord* model;
        glm::mat4 placement;
        kiln::pose::Skeleton skeleton;
        std::optional<kiln::pose::Clip> clip{};
    };

    const kiln::GpuPack& scene_;
    Choices choices_;
    std::vector<ModelInstance> instances_;
};

}  // namespace viewer
