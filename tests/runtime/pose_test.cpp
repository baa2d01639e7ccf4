// kiln::pose, beside a plain version of glTF's rules.
#include <kiln/pose.h>

#include <glm/ext/matrix_transform.hpp>
#include <kiln/pose.hpp>

#include "tests/support/animated_file.hpp"
#include "tests/support/host.hpp"
#include "tests/support/plain_pose.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

using pose::Playback;

/// A tree with every interpolation, keys at times of their own, and nodes that are mirrored, uneven or sheared.
AnimatedFile random_rig(std::uint32_t seed) {
    std::mt19937 random(seed);
    AnimatedFile file;
    const std::size_t count = 1 + random() % 23;
    for (std::size_t node = 0; node < count; ++node) {
        file.json["nodes"].push_back({{"mesh", 0}});
        if (node != 0)
            file.json["nodes"][node - 1 - random() % std::min<std::size_t>(node, 5)]["children"].push_back(node);
        if (node != 0 && random() % 6 == 0) {
            file.json["nodes"][node]["matrix"] = {1, 0, 0, 0, 0.5, 1, 0, 0, 0, 0, -1, 0, 1, 0, 0, 1};
            continue;
        }
        file.json["nodes"][node]["scale"] = {random() % 4 == 0 ? -1 : 1, 1.125, 0.875};
        for (const std::string_view path : {"translation", "rotation", "scale"}) {
            if (node != 0 && random() % 3 == 0) continue;
            std::vector<float> times = {static_cast<float>(random() % 3) / 8};
            for (std::size_t keys = 1 + random() % 9; keys > 0; --keys)
                times.push_back(times.back() + static_cast<float>(1 + random() % 9) / 30);
            file.animate_at_random(node, path, times, random, path == "scale" ? 0.03F : 0.6F,
                                   std::array{"LINEAR", "LINEAR", "LINEAR", "STEP", "CUBICSPLINE"}[random() % 5]);
        }
    }
    return file;
}

class Posing : public Workspace {
protected:
    pose::Skeleton skeleton_of(const GltfFile& file, Arguments options = {}) {
        write("a.glb", file.glb());
        options.emplace_back("a.glb");
        return *pose::Skeleton::create(cook(options).pack, "a.glb");
    }

    static std::vector<float> pose_at(const pose::Skeleton& skeleton, double time, Playback playback = Playback::held) {
        std::vector<float> floats(skeleton.pose_size());
        EXPECT_TRUE(pose::Clip::load(skeleton, ClipId{"a.glb", 0})->sample(time, playback, floats));
        return floats;
    }

    AnimatedFile pair{R"([{"name": "hips", "children": [1]}, {"name": "arm", "mesh": 0}])"};
};

TEST(ClipSampling, FollowsEachInterpolationMode) {
    const auto value_at = [](Interpolation mode, const std::vector<float>& keys, float time) {
        return plain::sample({0, AnimatedProperty::weights, mode, 2, 1, 0, 2}, keys, time)[0];
    };
    EXPECT_EQ(value_at(Interpolation::step, {1, 3, 10, 20}, 2.9F), 10);
    EXPECT_EQ(value_at(Interpolation::linear, {1, 3, 10, 20}, 1.5F), 12.5);
    EXPECT_EQ(value_at(Interpolation::linear, {1, 3, 10, 20}, 0), 10);
    EXPECT_EQ(value_at(Interpolation::linear, {1, 3, 10, 20}, 9), 20);
    EXPECT_EQ(value_at(Interpolation::cubic_spline, {1, 3, 0, 1, 3, 27, 27, 0}, 2), 8) << "t cubed";
}

TEST_F(Posing, StaysWithinTheStatedErrorOfTheSourceForAnyRig) {
    for (std::uint32_t seed = 0; seed < 40; ++seed) {
        const pose::Skeleton skeleton = skeleton_of(random_rig(seed));
        const float stated = DecodedPack("out.kpack").tables.clips[0].error;
        fs::rename("out.kpack", "played.kpack");
        const DecodedPack exact = cook({"a.glb", "--layout", "exact"});
        const ClipRecord& clip = exact.tables.clips[0];
        const ByteSpan keys = exact.blob(clip.blob);
        std::vector<Matrix4> world(skeleton.node_count());
        for (int step = -3; step < 120; ++step) {
            const float time = static_cast<float>(step) * clip.duration / 113.3F;
            const plain::Pose wanted =
                plain::pose_model(exact.pack, exact.tables.models[0], &clip,
                                  {reinterpret_cast<const float*>(keys.data()), keys.size() / 4}, time);
            ASSERT_TRUE(skeleton.world_matrices(pose_at(skeleton, time), world));
            for (std::size_t node = 0; node < world.size(); ++node) {
                for (const glm::vec4 corner : {glm::vec4(0, 0, 0, 1), glm::vec4(2, 0, 0, 1), glm::vec4(0, 2, 0, 1)}) {
                    const glm::vec4 place = wanted.world[node] * corner;
                    ASSERT_LE(glm::distance(std::bit_cast<glm::mat4>(world[node]) * corner, place),
                              stated + 2e-5F * (5 + glm::length(place)))
                        << "seed " << seed << ", node " << node << ", time " << time;
                }
            }
        }
    }
}

TEST_F(Posing, LoopsOrHoldsAndBlendsByTheWeightOfEachNode) {
    pair.animate(0, "translation", {0, 2}, {0, 0, 0, 8, 0, 0});
    pair.animate(1, "rotation", {0, 2}, {0, 0, 0, 1, 0, 0, -1, 0});
    const pose::Skeleton skeleton = skeleton_of(pair, {"--layout", "exact"});
    const auto x_at = [&](double time, Playback playback) {
        return skeleton.transform(pose_at(skeleton, time, playback), 0).value_or(pose::Transform()).translation[0];
    };
    EXPECT_EQ(x_at(2e6 + 0.5, Playback::looped), 2);
    EXPECT_EQ(x_at(-0.5, Playback::looped), 6);
    EXPECT_EQ(x_at(9, Playback::held), 8);
    EXPECT_EQ(x_at(NAN, Playback::looped), 0);

    std::vector<float> blended = pose_at(skeleton, 0);
    ASSERT_TRUE(skeleton.blend(blended, pose_at(skeleton, 1), 0.5F, std::array{0.5F, 1.0F}));
    std::vector<Matrix4> world(2);
    ASSERT_TRUE(skeleton.world_matrices(blended, world,
                                        std::bit_cast<Matrix4>(glm::translate(glm::mat4(1), glm::vec3(0, 0, 7)))));
    EXPECT_THAT(std::bit_cast<glm::mat4>(world[1]) * glm::vec4(std::sqrt(2), 0, 0, 1),
                IsNear(glm::vec4(2, -1, 7, 1), 1e-4F));

    EXPECT_FALSE(skeleton.world_matrices(blended, std::span(world).first(1)));
    EXPECT_FALSE(skeleton.blend(blended, {}, 1));
    EXPECT_FALSE(skeleton.skin_matrices(0, world, world));
    EXPECT_EQ(pose::Clip::load(skeleton, "run").error().code, ErrorCode::not_found);
}

TEST_F(Posing, GivesMorphWeightsAndSkinMatricesInCToo) {
    pair.primitive()["targets"] = {{{"POSITION", 0}}, {{"POSITION", 0}}};
    pair.json["meshes"][0]["weights"] = {0.25, 0.5};
    pair.json["skins"] = {{{"joints", {0}}}};
    pair.json["nodes"][1]["skin"] = 0;
    pair.attribute("JOINTS_0") = pair.accessor(std::vector<std::uint8_t>(12), 4);
    pair.attribute("WEIGHTS_0") = pair.accessor<float>({1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0}, 4);
    pair.animate(0, "translation", {0, 2}, {0, 0, 0, 8, 0, 0});
    pair.animate(1, "weights", {0, 2}, {0, 1, 1, 0});
    pair.json["animations"][0]["name"] = "Slide left";
    skeleton_of(pair, {"--layout", "exact", "--header", "a.hpp", "--c-header", "a.h"});
    write("use.cpp",
          "#include \"a.hpp\"\n#include \"a.h\"\n#include "
          "<kiln/pose.h>\nstatic_assert(a::clips::a_glb::Slide_left.index == a_clips_a_glb_Slide_left);\n");
    EXPECT_TRUE(compiles("use.cpp"));

    KilnPack* pack = nullptr;
    KilnSkeleton* skeleton = nullptr;
    KilnClip* clip = nullptr;
    ASSERT_EQ(kiln_pack_open("out.kpack", &pack).code, KILN_OK);
    ASSERT_EQ(kiln_skeleton_create(pack, kiln_id("a.glb"), &skeleton).code, KILN_OK);
    kiln_pack_close(pack);
    ASSERT_EQ(kiln_clip_load_named(skeleton, "Slide left", &clip).code, KILN_OK);
    std::vector<float> floats(kiln_skeleton_pose_size(skeleton));
    const auto weights = [&] {
        std::size_t count = 0;
        const float* const first =
            kiln_skeleton_morph_weights(skeleton, floats.data(), kiln_skeleton_find_node(skeleton, "arm"), &count);
        return std::vector(first, first + count);
    };
    kiln_clip_sample(clip, 0.5, KILN_PLAYBACK_HELD, floats.data());
    EXPECT_THAT(weights(), ElementsAre(0.25, 0.75));
    kiln_skeleton_blend(skeleton, floats.data(), kiln_skeleton_rest_pose(skeleton), 0.5F, nullptr);
    EXPECT_THAT(weights(), ElementsAre(0.25, 0.625));
    std::array<float, 32> world{};
    Matrix4 joint{};
    kiln_skeleton_world_matrices(skeleton, floats.data(), world.data(), nullptr);
    EXPECT_TRUE(kiln_skeleton_skin_matrices(skeleton, 0, world.data(), joint.data()));
    EXPECT_EQ(joint[12], 1);
    kiln_skeleton_destroy(skeleton);
    EXPECT_EQ(kiln_clip_duration(clip), 2);
    kiln_clip_destroy(clip);
}

}  // namespace
}  // namespace kiln::test
