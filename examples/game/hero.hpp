#pragma once

#include <kiln/pose.hpp>

#include "examples/game/level.hpp"

namespace game {

/// Walks over the ground by the root motion of one clip, and raises the sword with another.
class Hero {
public:
    explicit Hero(const kiln::Pack& pack);

    void update(double time, const Level& level);

    glm::mat4 placement{1};
    glm::mat4 hand{1};
    std::vector<kiln::Matrix4> joints;

private:
    kiln::pose::Skeleton skeleton_;
    kiln::pose::Clip walk_;
    kiln::pose::Clip wave_;
    std::uint32_t hand_node_;
    std::vector<float> arm_only_;
    std::array<std::vector<float>, 2> poses_;
    std::vector<kiln::Matrix4> world_;
};

}  // namespace game
