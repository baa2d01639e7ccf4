// From a clip to skin matrices: kiln::pose beside the plain sampler of the tests.
#include <kiln/pose.hpp>

#include "cooker/files/output.hpp"
#include "cooker/pack/open_pack.hpp"
#include "tests/bench/report.hpp"
#include "tests/support/animated_file.hpp"
#include "tests/support/plain_pose.hpp"

namespace kiln::bench {
namespace {

constexpr std::size_t joint_count = 100;

/// Limbs of five joints, and four seconds at 30 keys a second. Every joint turns, and every tenth moves and scales too.
test::AnimatedFile character_file() {
    test::AnimatedFile file;
    std::mt19937 random(1);
    std::vector<float> times;
    for (int frame = 0; frame <= 120; ++frame) times.push_back(static_cast<float>(frame) / 30);
    for (std::size_t joint = 0; joint < joint_count; ++joint) {
        file.json["nodes"].push_back({{"translation", {0, 1, 0}}});
        if (joint != 0) file.json["nodes"][joint % 5 == 0 ? joint / 4 : joint - 1]["children"].push_back(joint);
        file.json["skins"][0]["joints"].push_back(joint);
        file.animate_at_random(joint, "rotation", times, random, 0.03F);
        if (joint % 10 != 0) continue;
        for (const char* path : {"translation", "scale"}) file.animate_at_random(joint, path, times, random, 0.01F);
    }
    return file;
}

}  // namespace

void measure_poses(Report& report) {
    write_file("character.glb", bytes_of(character_file().glb()));
    shell(cook_command("character.glb", "character.kpack"));
    const DecodedPack pack("character.kpack");
    const ClipRecord& record = pack.tables.clips[0];
    const std::span<const float> keys(reinterpret_cast<const float*>(pack.blob(record.blob).data()),
                                      pack.blob(record.blob).size() / sizeof(float));
    const pose::Skeleton skeleton = *pose::Skeleton::create(pack.pack, "character.glb");
    const pose::Clip clip = *pose::Clip::load(skeleton, ClipId{"character.glb", 0});
    std::vector<float> floats(skeleton.pose_size());
    std::vector<Matrix4> world(joint_count);
    std::vector<Matrix4> joints(joint_count);

    std::vector<float> times;
    for (int frame = 0; frame < 2400; ++frame) times.push_back(static_cast<float>(frame % 240) / 60);
    const Trial own = timed([&] {
        for (const float time : times) {
            clip.sample(time, pose::Playback::looped, floats);
            skeleton.world_matrices(floats, world);
            skeleton.skin_matrices(0, world, joints);
        }
    });
    const Trial other = timed([&] {
        for (const float time : times) {
            const plain::Pose posed = plain::pose_model(pack.pack, pack.tables.models[0], &record, keys, time);
            for (std::uint32_t at = 0; at < joint_count; ++at) {
                const JointRecord& joint = pack.tables.joints[at];
                joints[at] =
                    std::bit_cast<Matrix4>(posed.world[joint.node] * std::bit_cast<glm::mat4>(joint.inverse_bind));
            }
        }
    });
    for (const char* order : {"playing forward", "at random times"}) {
        const auto [own_ms, other_ms] = medians(15, own, other);
        const double to_nanoseconds = 1e6 / static_cast<double>(times.size() * joint_count);
        report.add({fmt::format("A joint from clip to skin matrix, {}", order), "the plain sampler", "ns",
                    own_ms * to_nanoseconds, other_ms * to_nanoseconds});
        std::ranges::shuffle(times, std::mt19937(2));
    }
    report.add({"Memory of a playing clip", "its decoded keys", "kB", static_cast<double>(clip.memory_size()) / 1000,
                static_cast<double>(keys.size_bytes()) / 1000});
}

}  // namespace kiln::bench
