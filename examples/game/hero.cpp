#include "examples/game/hero.hpp"

#include <bit>
#include <cmath>

#include "examples/vulkan/gpu.hpp"
#include "game.hpp"

namespace game {

using example::check;

Hero::Hero(const kiln::Pack& pack)
    : skeleton_(check(kiln::pose::Skeleton::create(pack, models::character_hero))),
      walk_(check(kiln::pose::Clip::load(skeleton_, clips::character_hero::walk))),
      wave_(check(kiln::pose::Clip::load(skeleton_, clips::character_hero::wave))),
      hand_node_(check(skeleton_.find_node("hand.R"))),
      arm_only_(skeleton_.node_count()),
      world_(skeleton_.node_count()) {
    joints.resize(skeleton_.joint_count(0));
    poses_.fill(std::vector<float>(skeleton_.pose_size()));
    arm_only_[check(skeleton_.find_node("arm.R"))] = 1;
}

/// It keeps nothing from the last frame, so a reload does not disturb it.
void Hero::update(double time, const Level& level) {
    constexpr auto looped = kiln::pose::Playback::looped;
    placement = level.hero_start * std::bit_cast<glm::mat4>(walk_.root_motion(0, time, looped).matrix());
    placement[3].y = level.height_at(placement[3].x, placement[3].z);

    auto& [walking, waving] = poses_;
    walk_.sample(time, looped, walking);
    wave_.sample(time, looped, waving);
    skeleton_.blend(walking, waving, static_cast<float>(0.5 + 0.5 * std::cos(time)), arm_only_);
    skeleton_.world_matrices(walking, world_, std::bit_cast<kiln::Matrix4>(placement));
    skeleton_.skin_matrices(0, world_, joints);
    hand = std::bit_cast<glm::mat4>(world_[hand_node_]);
}

}  // namespace game
