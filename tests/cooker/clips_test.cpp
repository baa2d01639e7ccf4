#include <glm/ext/matrix_transform.hpp>

#include "cooker/animation/compress.hpp"
#include "cooker/animation/keys.hpp"
#include "cooker/model/records.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

constexpr int frames = 240;
constexpr std::uint32_t links = 6;

Channel channel_of(std::uint32_t node, AnimatedProperty property,
                   const std::function<std::vector<float>(float)>& value_at) {
    Channel channel{node, property, Interpolation::linear, count_of(value_at(0))};
    for (int frame = 0; frame <= frames; ++frame) {
        channel.times.push_back(static_cast<float>(frame) / 60);
        add_rows(channel.values, value_at(channel.times.back()));
    }
    return channel;
}

std::vector<float> about_z(float angle) {
    return {0, 0, std::sin(angle / 2), std::cos(angle / 2)};
}

/// A chain of links along +X, each one unit long, with a skinned triangle at its tip that one target stretches.
Model waving_chain() {
    Model model;
    Clip& clip = model.clips.emplace_back();
    for (std::uint32_t link = 0; link < links; ++link) {
        model.nodes.push_back({.parent = link - 1, .translation = {1, 0, 0}});
        clip.channels.push_back(channel_of(link, AnimatedProperty::rotation, [&](float time) {
            return about_z(0.3F * std::sin(time + static_cast<float>(link)));
        }));
    }
    model.nodes.push_back({.meshes = {0, 1}, .skin = 0});
    clip.channels.push_back(
        channel_of(links, AnimatedProperty::weights, [](float time) { return std::vector{time * time / 16}; }));
    model.skins = {{"", {{links - 1, convert<Matrix4>(glm::translate(glm::mat4(1), glm::vec3(-6, 0, 0)))}}}};
    Mesh& mesh = model.meshes.emplace_back();
    mesh[Attribute::position] = {6, 0, 0, 16, 0, 0, 6, 1, 0};
    mesh[Attribute::joints].assign(12, 0);
    mesh[Attribute::weights] = {1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0};
    mesh.morph_targets.push_back({.deltas = {{1, {{0, 2, 0}}}}});
    return model;
}

glm::vec3 tip_of(const Clip& clip, float time) {
    std::array<float, 4> value{};
    glm::mat4 world(1);
    for (std::uint32_t link = 0; link < links; ++link) {
        sample(clip.channels[link], time, value);
        world = glm::rotate(glm::translate(world, {1, 0, 0}), 2 * std::atan2(value[2], value[3]), {0, 0, 1});
    }
    sample(clip.channels[links], time, std::span(value).first(1));
    return world * glm::vec4(10, 2 * value[0], 0, 1);
}

TEST(Clips, LoseKeysWhileTheSurfaceStaysWithinTheReportedError) {
    const Clip source = waving_chain().clips[0];
    for (const float share : {0.0005F, 0.01F}) {
        Model model = waving_chain();
        compress_clips(model, share);
        const Clip& clip = model.clips[0];
        float largest = 0;
        for (int step = 0; step <= frames * 5; ++step) {
            const float time = static_cast<float>(step) / 300;
            largest = std::max(largest, glm::distance(tip_of(clip, time), tip_of(source, time)));
        }
        EXPECT_LE(clip.error, share * 10) << "the triangle is ten units long";
        EXPECT_THAT(largest, AllOf(testing::Le(clip.error * 1.01), testing::Ge(clip.error / 3)));
        for (const Channel& channel : clip.channels) {
            EXPECT_LT(channel.times.size(), frames / 2);
            EXPECT_EQ(channel.times.back(), 4);
        }
        for (std::size_t at = 0; at < clip.channels[0].values.size(); at += 4)
            EXPECT_NEAR(std::hypot(clip.channels[0].values[at + 2], clip.channels[0].values[at + 3]), 1, 5e-5);
    }
}

TEST(Clips, KeepJustTheCornersOfStraightMovesAndTheChangesOfSteps) {
    constexpr std::array tolerances = {1e-4F, 1e-4F, 1e-4F};
    Channel channel = channel_of(0, AnimatedProperty::translation, [](float time) {
        return std::vector{std::abs(time - 1), 1.0F, 0.0F};
    });
    const Channel reduced = reduce(channel, tolerances);
    EXPECT_THAT(reduced.times, ElementsAre(0, 1, 4));
    EXPECT_THAT(reduced.values, ElementsAre(1, 1, 0, 0, 1, 0, 3, 1, 0));

    channel =
        channel_of(0, AnimatedProperty::scale, [](float time) { return std::vector(3, time < 2.5F ? 0.0F : 1.0F); });
    channel.interpolation = Interpolation::step;
    EXPECT_THAT(reduce(channel, tolerances).times, ElementsAre(0, 2.5, 4));
}

using ClipFiles = Workspace;

TEST_F(ClipFiles, AnExactLayoutKeepsEveryKeyAndInspectShowsTheError) {
    const auto keys = [&](const Arguments& arguments) {
        const DecodedPack pack = cook(arguments);
        return std::pair(to_bytes(pack.blob(pack.tables.clips[0].blob)), pack.tables.clips[0].error);
    };
    const auto exact = keys({test_data("arm.gltf"), "--layout", "exact"});
    EXPECT_EQ(exact.second, 0);
    EXPECT_TRUE(keys({test_data("arm.gltf"), "--clip-error", "0"}) == exact);
    EXPECT_GT(keys({test_data("arm.gltf"), "--clip-error", "0.05"}).second, 0);
    EXPECT_THAT(kiln({"inspect", "out.kpack", "--json"}).out, testing::ContainsRegex("\"clip_error\": 0\\.00"));
}

TEST(Clips, ReportTheErrorOfAFarLeafOfALargeTree) {
    // Only the last leaf has keys that can go, and its parent's scale makes its error ten times as large.
    constexpr std::uint32_t branches = 50;
    Model model;
    Clip& clip = model.clips.emplace_back();
    model.nodes.emplace_back();
    for (std::uint32_t branch = 0; branch < branches; ++branch) {
        model.nodes.push_back({.parent = 0, .translation = {branch, 0, 0}, .scale = glm::vec3(10)});
        model.nodes.push_back({.parent = count_of(model.nodes) - 1});
    }
    clip.channels.push_back({0, AnimatedProperty::translation, Interpolation::linear, 3, {0, 4}, {0, 0, 0, 0, 0, 1}});
    const Channel source = channel_of(2 * branches, AnimatedProperty::translation, [](float time) {
        return std::vector{std::sin(time), 0.0F, 0.0F};
    });
    clip.channels.push_back(source);
    compress_clips(model, 0.001F);

    float largest = 0;
    for (std::size_t key = 0; key < source.times.size(); ++key) {
        Float3 value{};
        sample(clip.channels[1], source.times[key], value);
        largest = std::max(largest, 10 * std::abs(value[0] - source.values[key * 3]));
    }
    EXPECT_GT(largest, 0.01F);
    EXPECT_NEAR(clip.error, largest, 0.002F);
}

}  // namespace
}  // namespace kiln::test
