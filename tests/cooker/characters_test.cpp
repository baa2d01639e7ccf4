// Clips from files of their own, root motion, and eight weights.
#include <kiln/pose.hpp>

#include "cooker/model/records.hpp"
#include "tests/support/animated_file.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

using pose::Playback;

/// One clip of a pack's model.
struct Playing {
    Playing(const DecodedPack& pack, std::string_view model, std::string_view name)
        : skeleton(*pose::Skeleton::create(pack.pack, model)), clip(*pose::Clip::load(skeleton, name)) {}

    [[nodiscard]] glm::mat4 world(std::string_view node, double time) const {
        std::vector<float> floats(skeleton.pose_size());
        std::vector<Matrix4> matrices(skeleton.node_count());
        clip.sample(time, Playback::held, floats);
        skeleton.world_matrices(floats, matrices);
        return std::bit_cast<glm::mat4>(matrices.at(skeleton.find_node(node).value_or(no_index)));
    }

    pose::Skeleton skeleton;
    pose::Clip clip;
};

class Characters : public Workspace {
protected:
    static constexpr const char* arm = R"([{"name": "hips", "children": [1], "translation": [0, 1, 0]},
        {"name": "arm", "children": [2], "translation": [0, 2, 0]}, {"name": "hand", "mesh": 0, "translation": [3, 0, 0]}])";

    Characters() {
        write("hero.glb", AnimatedFile(arm).glb());
        write_manifest();
    }

    static void write_manifest(std::string_view model_keys = "", std::string_view clip_keys = "") {
        write("a.toml",
              fmt::format("[[models]]\nfiles = '*.glb'\n{}\n[[clips]]\nfiles = 'hero@*'\nmodel = 'hero.glb'\n{}",
                          model_keys, clip_keys));
    }

    void wander(AnimatedFile& file, std::size_t node, std::string_view path,
                std::string_view interpolation = "LINEAR") {
        file.animate_at_random(node, path, {0, 0.3F, 0.5F, 1}, random, 0.3F, interpolation);
    }

    /// Expects the model's hand to be where the clip's own file has it.
    DecodedPack expect_same_motion(AnimatedFile file, std::string_view hand = "hand", const Arguments& options = {}) {
        file.json["animations"][0]["name"] = "own";
        write("hero@walk.glb", file.glb());
        const auto with_options = [&](Arguments arguments) {
            add_rows(arguments, options);
            return arguments;
        };
        const Playing own(cook(with_options({"hero@walk.glb", "--layout", "exact"})), "hero@walk.glb", "own");
        const DecodedPack pack = cook(with_options({"a.toml", "--strict"}));
        const Playing bound(pack, "hero.glb", "walk");
        const float error = pack.tables.clips[pack.pack.find_clip("hero.glb", "walk").value_or(0)].error;
        for (int step = 0; step <= 37; ++step) {
            for (const glm::vec4 corner : {glm::vec4(0, 0, 0, 1), glm::vec4(2, 0, 0, 1), glm::vec4(0, 2, 0, 1)})
                EXPECT_THAT(bound.world("hand", step / 37.0) * corner,
                            IsNear(own.world(hand, step / 37.0) * corner, error + 1e-4F))
                    << step;
        }
        return DecodedPack("out.kpack");
    }

    std::mt19937 random{1};
};

TEST_F(Characters, AClipBindsByNameThroughAPrefixAndInTheModelsFrame) {
    AnimatedFile walk(
        R"([{"name": "mixamorig:hips", "children": [1, 3]}, {"name": "mixamorig:arm", "children": [2], "translation": [0, 2, 0]},
        {"name": "Armature|hand", "mesh": 0, "translation": [3, 0, 0], "rotation": [0, 0.6, 0, 0.8]}, {"name": "tail"}])");
    for (const std::size_t node : {0, 1, 3}) wander(walk, node, "rotation", node == 0 ? "CUBICSPLINE" : "LINEAR");
    const DecodedPack pack = expect_same_motion(walk, "Armature|hand", {"--up", "z", "--scale", "0.5"});
    EXPECT_EQ(
        warnings,
        "hero@walk.glb: note: 'hero.glb' has no clear match for nodes or morph targets that this file moves: 'tail'\n");
    EXPECT_THAT(asset_names(pack.pack, AssetKind::model), ElementsAre("hero.glb"));
    EXPECT_EQ(pack.tables.meshes.size(), 1);
    EXPECT_EQ(pack.tables.nodes.size(), 3);
}

TEST_F(Characters, NodesThatOnlyOneSideHasAreFoldedAway) {
    write(
        "hero.glb",
        AnimatedFile(R"([{"name": "Armature", "children": [1], "rotation": [0.6, 0, 0, 0.8], "translation": [4, 0, 0]},
        {"name": "hips", "children": [2]}, {"name": "hand", "mesh": 0, "translation": [3, 2, 0]}])")
            .glb());
    AnimatedFile walk(arm);
    wander(walk, 0, "translation", "CUBICSPLINE");
    wander(walk, 1, "rotation");
    wander(walk, 2, "translation", "STEP");
    EXPECT_EQ(expect_same_motion(walk).tables.nodes.size(), 3);
}

TEST_F(Characters, AShearGetsAHelperNodeThatOtherClipsMoveToo) {
    AnimatedFile reach(arm);
    reach.animate(2, "translation", {0, 1}, {3, 0, 0, 5, 0, 0});
    write("hero@reach.glb", reach.glb());
    AnimatedFile walk(R"([{"name": "hips", "children": [1]}, {"name": "arm", "children": [2], "translation": [0, 2, 0]},
        {"children": [3], "translation": [3, 0, 0]}, {"name": "hand", "mesh": 0}])");
    wander(walk, 2, "scale");
    wander(walk, 3, "rotation");
    const DecodedPack pack = expect_same_motion(walk);
    ASSERT_EQ(pack.tables.nodes.size(), 4);
    EXPECT_EQ(pack.tables.nodes[3].world[12], 3);
    EXPECT_THAT(Playing(pack, "hero.glb", "reach").world("hand", 1)[3], IsNear(glm::vec4(5, 3, 0, 1), 1e-2F));
    EXPECT_EQ(pack.tables.channels[0].node, 2);
}

TEST_F(Characters, AClipInOtherUnitsAndAxesMovesTheModelAlike) {
    // Centimetres, with Z up. The hips rise by one metre.
    write("hero@walk.fbx", R"(; FBX 7.4.0 project file
        FBXHeaderExtension: { FBXVersion: 7400 }
        GlobalSettings: { Properties70: {
            P: "UpAxis", "int", "", "",2
            P: "FrontAxis", "int", "", "",1
            P: "FrontAxisSign", "int", "", "",-1
            P: "UnitScaleFactor", "double", "", "",1
        } }
        Objects: {
            Model: 1, "Model::hips", "LimbNode" { }
            Model: 2, "Model::arm", "LimbNode" { Properties70: { P: "Lcl Translation", "Lcl Translation", "", "A",0,0,200 } }
            Model: 3, "Model::hand", "LimbNode" { Properties70: { P: "Lcl Translation", "Lcl Translation", "", "A",300,0,0 } }
            AnimationStack: 4, "AnimStack::Take", "" { }
            AnimationLayer: 5, "AnimLayer::", "" { }
            AnimationCurveNode: 6, "AnimCurveNode::T", "" { }
            AnimationCurve: 7, "AnimCurve::", "" {
                KeyTime: *2 { a: 0,46186158000 }
                KeyValueFloat: *2 { a: 100,200 }
                KeyAttrFlags: *1 { a: 4 }
                KeyAttrDataFloat: *4 { a: 0,0,0,0 }
                KeyAttrRefCount: *1 { a: 2 }
            }
        }
        Connections: {
            C: "OO",1,0
            C: "OO",2,1
            C: "OO",3,2
            C: "OO",5,4
            C: "OO",6,5
            C: "OP",6,1,"Lcl Translation"
            C: "OP",7,6,"d|Z"
        })");
    const glm::mat4 hand = Playing(cook({"a.toml"}), "hero.glb", "walk").world("hand", 1);
    EXPECT_THAT(hand * glm::vec4(0, 2, 0, 1), IsNear(glm::vec4(3, 6, 0, 1), 1e-2F));
    EXPECT_EQ(warnings, "");

    // A model whose numbers are centimetres, in a format that has only metres.
    write("hero.glb",
          AnimatedFile(R"([{"name": "hips", "children": [1]}, {"name": "arm", "mesh": 0, "translation": [0, 200, 0]}])")
              .glb());
    cook({"a.toml"});
    EXPECT_THAT(warnings, HasSubstr("this file scales 'hero.glb' by 0.01"));
}

TEST_F(Characters, AnEditCooksOneClipAgainAndAChangedModelCooksAll) {
    for (const char* name : {"hero@a.glb", "hero@b.glb", "hero@a.glb", "hero.glb"}) {
        AnimatedFile file(arm);
        wander(file, 1, "rotation");
        write(name, file.glb());
        const std::string log = kiln({"cook", "a.toml", "-o", "out.kpack", "--cache", "cache", "-v"}).out;
        const std::string cached = read("out.kpack");
        cook({"a.toml"});
        EXPECT_TRUE(cached == read("out.kpack")) << name;
        if (name == std::string("hero@b.glb")) {
            EXPECT_THAT(log,
                        AllOf(testing::ContainsRegex("cached +hero@a"), testing::ContainsRegex("cached +hero.glb")));
        }
    }
}

TEST_F(Characters, RootMotionTimesThePoseIsTheSourceAndAddsUpOverLoops) {
    AnimatedFile walk(arm);
    walk.animate(0, "translation", {0, 0.5F, 1}, {1, 1, 0, 1, 2, 2, 3, 1, 2});
    walk.animate(0, "rotation", {0, 1}, {0, 0, 0, 1, 0, std::sqrt(0.5F), 0, std::sqrt(0.5F)});
    const Playing whole(expect_same_motion(walk), "hero.glb", "walk");
    write_manifest("", "root_motion = 'hips'");
    const Playing split(cook({"a.toml"}), "hero.glb", "walk");
    const auto step = [&](double from, double to) {
        return std::bit_cast<glm::mat4>(split.clip.root_motion(from, to, Playback::looped).matrix());
    };
    for (const double time : {0.0, 0.21, 0.5, 0.99}) {
        EXPECT_THAT(step(0, time) * split.world("hand", time)[3], IsNear(whole.world("hand", time)[3], 5e-3F));
        EXPECT_THAT(split.world("hand", time)[3], IsNear(glm::vec4(4, whole.world("hand", time)[3].y, 0, 1), 5e-3F));
    }
    // Four quarter turns close a circle.
    EXPECT_THAT(step(0.3, 4.3)[3], IsNear(glm::vec4(0, 0, 0, 1), 5e-3F));
    EXPECT_THAT(step(0.9, 1.2) * step(1.2, 2.1)[3], IsNear(step(0.9, 2.1)[3], 1e-4F));
    EXPECT_THAT(step(0.9, 1.2) * step(1.2, 0.9)[3], IsNear(glm::vec4(0, 0, 0, 1), 1e-4F));
    EXPECT_THAT(kiln({"inspect", "out.kpack", "hero.glb"}).out,
                AllOf(HasSubstr("    1    arm\n    2      hand  [mesh 0"),
                      testing::ContainsRegex("0  walk  1 s, .*root motion")));
    EXPECT_THAT(kiln({"inspect", "out.kpack", "hero"}).errors, HasSubstr("has no asset named 'hero'"));
}

TEST_F(Characters, InspectingAModelShowsItsSizeInTheWorld) {
    write("a.obj", triangle_obj);
    cook({"a.obj", "--scale", "100"});
    EXPECT_THAT(kiln({"inspect", "out.kpack", "a.obj"}).out, HasSubstr("box from (0, 0, 0) to (200, 200, 0)"));
}

TEST_F(Characters, MorphTargetsBindByName) {
    const auto with_targets = [](const GltfFile::Json& names) {
        AnimatedFile file(arm);
        file.primitive()["targets"] = {{{"POSITION", 0}}, {{"POSITION", 0}}};
        file.json["meshes"][0]["extras"]["targetNames"] = names;
        return file;
    };
    write("hero.glb", with_targets({"smile", "blink"}).glb());
    AnimatedFile walk = with_targets({"blink", "frown"});
    walk.animate(2, "weights", {0, 1}, {1, 0.5F, 1, 0.5F});
    write("hero@walk.glb", walk.glb());
    const Playing playing(cook({"a.toml"}), "hero.glb", "walk");
    std::vector<float> floats(playing.skeleton.pose_size());
    playing.clip.sample(0, Playback::held, floats);
    EXPECT_THAT(playing.skeleton.morph_weights(floats, 2), ElementsAre(0, 1));
    EXPECT_THAT(warnings, HasSubstr("that this file moves: 'frown'"));
}

TEST_F(Characters, RepeatedAndEmptyNamesPairUpByTheirAncestors) {
    write(
        "hero.glb",
        AnimatedFile(
            R"([{"name": "hips", "children": [1, 2, 6]}, {"name": "L", "children": [3]}, {"name": "R", "children": [4]},
        {"name": "tip"}, {"name": "tip", "children": [5]}, {"children": [8, 9]}, {"name": "hidden", "scale": [0, 0, 0], "children": [7]}, {"name": "spark", "mesh": 0},
        {"name": "hand", "mesh": 0}, {"name": "ring"}])")
            .glb());
    AnimatedFile walk(
        R"([{"name": "hips", "children": [1, 2, 6]}, {"name": "R", "children": [3]}, {"name": "L", "children": [4]},
        {"name": "tip", "children": [5]}, {"name": "tip"}, {"children": [8, 9]}, {"name": "hidden", "scale": [0, 0, 0], "children": [7]}, {"name": "spark", "mesh": 0},
        {"name": "hand", "mesh": 0}, {"name": "ring"}])");
    for (const std::size_t node : {3, 5}) wander(walk, node, "rotation");
    const DecodedPack pack = expect_same_motion(walk);
    EXPECT_EQ(pack.tables.channels.size(), 2);
    EXPECT_EQ(warnings, "");
}

TEST_F(Characters, RootMotionLeavesEveryMovingNodeAlsoInTheModelsOwnClips) {
    AnimatedFile hero(R"([{"name": "root", "children": [1, 2]}, {"name": "hips", "mesh": 0}, {"name": "sword"}])");
    for (const std::size_t node : {1, 2}) hero.animate(node, "translation", {0, 1}, {0, 0, 0, 0, 1, 5});
    hero.json["animations"][0]["name"] = "run";
    write("hero.glb", hero.glb());
    cook({"hero.glb", "--cache", "cache"});
    write("a.toml",
          "[[models]]\nfiles = 'hero.glb'\n[[clips]]\nfiles = 'hero.glb'\nmodel = 'hero.glb'\nroot_motion = 'hips'");
    const DecodedPack pack = cook({"a.toml", "--cache", "cache"});
    EXPECT_EQ(pack.tables.clips.size(), 1);
    const Playing run(pack, "hero.glb", "run");
    EXPECT_NEAR(run.clip.root_motion(0, 1, Playback::held).z, 5, 1e-3);
    for (const char* node : {"hips", "sword"}) EXPECT_THAT(run.world(node, 1)[3], IsNear(glm::vec4(0, 1, 0, 1), 2e-3F));
}

TEST_F(Characters, WhatCannotBindIsRefusedWithItsNames) {
    write("hero@walk.glb", AnimatedFile(arm).glb());
    EXPECT_THAT(refusal({"a.toml"}), HasSubstr("hero@walk.glb: error: the file has no animation"));
    AnimatedFile walk(R"([{"name": "pelvis"}])");
    wander(walk, 0, "rotation");
    write("hero@walk.glb", walk.glb());
    EXPECT_THAT(refusal({"a.toml"}), HasSubstr("it moves 'pelvis', and the model has 'hips', 'arm', 'hand'"));
    walk.json["nodes"][0]["name"] = "hips";
    write("hero@walk.glb", walk.glb());
    write_manifest("", "root_motion = 'root'");
    EXPECT_THAT(refusal({"a.toml"}), HasSubstr("'root_motion' names 'root', but 'hero.glb' has no single node"));
    write_manifest();
    write("hero@walk.vrm", walk.glb());
    EXPECT_THAT(refusal({"a.toml"}), HasSubstr("hero@walk.vrm: error: 'hero.glb' already has a clip named 'walk'"));
    fs::rename("hero.glb", "other.glb");
    EXPECT_THAT(refusal({"a.toml"}), HasSubstr("a.toml:4: error: 'hero.glb' is none of this manifest's [[models]]"));
}

TEST_F(Characters, EightWeightsSumToOneInEveryLayoutAndComeBackFromAnExport) {
    AnimatedFile file(R"([{"mesh": 0, "skin": 0, "children": [1, 2, 3, 4, 5, 6, 7]}, {}, {}, {}, {}, {}, {}, {}])");
    file.json["skins"] = {{{"joints", {0, 1, 2, 3, 4, 5, 6, 7}}}};
    for (const int set : {0, 1}) {
        std::vector<std::uint8_t> joints;
        std::vector<float> weights;
        for (int at = 0; at < 12; ++at)
            weights.push_back(static_cast<float>(joints.emplace_back(set * 4 + at % 4) + 1) / 36);
        file.attribute(set == 0 ? "JOINTS_0" : "JOINTS_1") = file.accessor(joints, 4);
        file.attribute(set == 0 ? "WEIGHTS_0" : "WEIGHTS_1") = file.accessor(weights, 4);
    }
    write("a.glb", file.glb());
    for (const char* layout :
         {"compact", "exact", "position:f32x3,joints:u8,joints1:u8,weights:unorm16,weights1:unorm16"}) {
        cook({"a.glb", "--weights", "8", "--layout", layout, "--lods", "1", "--strict"});
        ASSERT_EQ(kiln({"export", "out.kpack", "-o", "b.glb"}).status, 0);
        const DecodedPack pack = cook({"b.glb", "--weights", "8", "--layout", layout});
        EXPECT_EQ(corners(pack, Attribute::joints1)[0], glm::vec4(3, 2, 1, 0));
        EXPECT_THAT(corners(pack, Attribute::weights1)[0], IsNear(glm::vec4(4, 3, 2, 1) / 36.0F, 0.003F));
        EXPECT_NEAR(
            glm::dot(corners(pack, Attribute::weights)[0] + corners(pack, Attribute::weights1)[0], glm::vec4(1)), 1,
            2e-5);
    }
    cook({"a.glb", "--weights", "8", "--layout", "position:f32x3,joints:u8,weights:unorm8"});
    EXPECT_THAT(warnings, HasSubstr("the layout has no joints1"));
    write("a.toml", "[[models]]\nfiles = 'a.glb'\nweights = 6");
    EXPECT_THAT(refusal({"a.toml"}), HasSubstr("'weights' must be one of 4, 8"));
}

TEST_F(Characters, EachVariantOfAProgramIsHeldToItsOwnLayout) {
    write("a.frag", plain_frag);
    write("a.vert", R"(#version 450
        #if SKINNED
        #include <kiln/inputs/skinned.glsl>
        layout(binding = 0) readonly buffer Joints { mat4 matrices[]; };
        #else
        #include <kiln/inputs/standard.glsl>
        #endif
        void main() {
            gl_Position = vec4(kiln_vertex(kiln_no_decoding).position, 1);
        #if SKINNED
            gl_Position = KILN_SKIN_MATRIX(matrices, kiln_joints1, kiln_weights1) * gl_Position;
        #endif
        })");
    const auto write_program = [](std::string_view layouts) {
        write("a.toml", fmt::format(R"([layouts.skinned]
            fields = "position:f32x3,joints:u8,weights:unorm8,joints1:u8,weights1:unorm8"
            [programs.lit]
            stages = ["a.vert", "a.frag"]
            variants = {{ SKINNED = [0, 1], FOG = [0, 1] }}
            layout = "standard"
            layouts = {{ {} }})",
                                    layouts));
    };
    write_program(R"("SKINNED=1" = "skinned")");
    const DecodedPack pack = cook({"a.toml", "--strict"});
    const auto layout_of = [&](const char* name) {
        return pack.pack.text(
            pack.tables.layouts[pack.tables.programs[pack.pack.find(ProgramId(name)).value_or(0)].layout].name);
    };
    EXPECT_EQ(layout_of("lit[FOG=1,SKINNED=1]"), "skinned");
    EXPECT_EQ(layout_of("lit[FOG=1,SKINNED=0]"), "standard");
    write_program(R"("SKINED=1" = "skinned")");
    EXPECT_THAT(refusal({"a.toml"}), HasSubstr("no variant fits 'SKINED=1'"));
    write_program(R"("SKINNED=1" = "skinned", "FOG=1" = "skinned")");
    EXPECT_THAT(refusal({"a.toml"}), HasSubstr("two keys fit the variant [FOG=1,SKINNED=1]"));
}

}  // namespace
}  // namespace kiln::test
