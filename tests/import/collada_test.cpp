// What kiln adds to assimp's reading of Collada.
#include "tests/support/pictures.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

class Collada : public Workspace {
protected:
    /// The geometry `g` is a triangle.
    static void write_scene(std::string_view libraries, std::string_view nodes) {
        write("a.dae", fmt::format(R"(<COLLADA version="1.4.1"><library_geometries><geometry id="g"><mesh>
            <source id="p"><float_array id="f" count="9">0 0 0 2 0 0 0 2 0</float_array><technique_common>
            <accessor source="#f" count="3" stride="3"><param name="X"/><param name="Y"/><param name="Z"/></accessor>
            </technique_common></source><vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
            <triangles count="1" material="m"><input semantic="VERTEX" source="#v" offset="0"/><p>0 1 2</p></triangles>
            </mesh></geometry></library_geometries>{}<library_visual_scenes><visual_scene id="s">{}</visual_scene>
            </library_visual_scenes><scene><instance_visual_scene url="#s"/></scene></COLLADA>)",
                                   libraries, nodes));
    }

    static std::string source(std::string_view id, std::string_view kind, std::string_view values, std::size_t count,
                              std::string_view type = "float") {
        const std::size_t size = split(values, ' ').size();
        return fmt::format(R"(<source id="{0}"><{1}_array id="{0}s" count="{3}">{2}</{1}_array><technique_common>
            <accessor source="#{0}s" count="{4}" stride="{5}"><param name="X" type="{6}"/></accessor></technique_common></source>)",
                           id, kind, values, size, count, size / count, type);
    }

    /// Of the node `n`.
    static std::string slide(std::string_view interpolation) {
        return fmt::format(R"(<library_animations><animation id="a">{}{}{}<sampler id="keys">
            <input semantic="INPUT" source="#t"/><input semantic="OUTPUT" source="#x"/></sampler>
            <channel source="#keys" target="n/at.X"/></animation></library_animations>)",
                           source("t", "float", "0 1", 2), source("x", "float", "0 10", 2),
                           source("i", "Name", interpolation, 2, "name"));
    }

    /// The controller `c`, with the joint `bone`.
    static std::string skin() {
        return fmt::format(R"(<library_controllers><controller id="c"><skin source="#g">{}{}{}
            <joints><input semantic="JOINT" source="#j"/><input semantic="INV_BIND_MATRIX" source="#m"/></joints>
            <vertex_weights count="3"><input semantic="JOINT" source="#j" offset="0"/><input semantic="WEIGHT" source="#w" offset="1"/>
            <vcount>1 1 1</vcount><v>0 0 0 0 0 0</v></vertex_weights></skin></controller></library_controllers>)",
                           source("j", "Name", "bone", 1, "name"),
                           source("m", "float", "1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1", 1, "float4x4"),
                           source("w", "float", "1", 1));
    }

    static std::string rig(std::string_view id) {
        return fmt::format(R"(<node id="{0}" sid="bone" type="JOINT"/><node id="of_{0}">
            <instance_controller url="#c"><skeleton>#{0}</skeleton></instance_controller></node>)",
                           id);
    }

    /// A triangle with a Lambert material, whose textures may be the images `c` and `t`. Another material comes first.
    DecodedPack cook_lambert(std::string_view inputs) {
        write_scene(fmt::format(R"(<library_images><image id="c"><init_from>c.png</init_from></image>
            <image id="t"><init_from>t.png</init_from></image></library_images><library_effects>
            <effect id="plain"><profile_COMMON><technique sid="s"><lambert/></technique></profile_COMMON></effect>
            <effect id="e"><profile_COMMON><technique sid="s"><lambert>{}</lambert></technique></profile_COMMON></effect>
            </library_effects><library_materials><material id="z"><instance_effect url="#plain"/></material>
            <!-- <material id="a"><instance_effect url="#plain"/></material> -->
            <material id="m"><instance_effect url="#e"/></material></library_materials>)",
                                inputs),
                    R"(<node id="n"><instance_geometry url="#g"><bind_material><technique_common>
            <instance_material symbol="m" target="#m"/></technique_common></bind_material></instance_geometry></node>)");
        write("c.png", as_png({2, 2, Rgba8(200, 200, 200, 40)}));
        write("t.png", as_png({2, 2, Rgba8(60, 60, 60, 100)}));
        return cook({"a.dae", "--textures", "rgba8", "--strict"});
    }

    static constexpr std::string_view unnamed =
        R"(<node id="n"><translate sid="at">0 0 0</translate><instance_geometry url="#g"/></node>)";
};

TEST_F(Collada, NodesWithoutNamesKeepTheirClipsAndSkins) {
    write_scene(slide("LINEAR LINEAR"), unnamed);
    EXPECT_EQ(cook({"a.dae"}).tables.clips.size(), 1);
    EXPECT_THAT(warnings, IsEmpty());
    write_scene(skin(), rig("first"));
    EXPECT_EQ(cook({"a.dae", "--strict"}).tables.joints.size(), 1);
}

TEST_F(Collada, WhatAssimpLosesIsNamed) {
    write_scene(slide("LINEAR STEP"), unnamed);
    cook({"a.dae", "--strict"});
    EXPECT_THAT(warnings, HasSubstr("note: stepped and curved keys become linear"));
    write_scene(skin(), rig("first") + rig("second"));
    cook({"a.dae"});
    EXPECT_THAT(warnings, HasSubstr("warning: skeletons have joints of the same names"));
    write_scene(
        R"(<library_controllers><controller id="c"><morph source="#g"></morph></controller></library_controllers>)",
        R"(<node><instance_controller url="#c"/></node>)");
    EXPECT_THAT(refusal({"a.dae"}), HasSubstr("morph targets; export it as glTF or FBX"));
}

TEST_F(Collada, ATransparencyImageGivesAlphaInEachMode) {
    const std::vector<std::tuple<const char*, const char*, float, float>> cases = {
        {"A_ONE", "t", 1, 100},  {"A_ZERO", "t", 1, 155},     {"RGB_ONE", "t", 1, 60}, {"RGB_ZERO", "t", 1, 195},
        {"A_ONE", "t", 0.5, 50}, {"RGB_ZERO", "t", 0.5, 225}, {"A_ONE", "c", 1, 40},   {"RGB_ZERO", "c", 1, 40}};
    for (const auto& [mode, image, factor, opacity] : cases) {
        const DecodedPack pack = cook_lambert(fmt::format(R"(<diffuse><texture texture="c" texcoord="uv"/></diffuse>
            <transparent opaque="{}"><texture texture="{}" texcoord="uv"/></transparent>
            <transparency><float>{}</float></transparency>)",
                                                          mode, image, factor));
        const MaterialRecord& material = pack.tables.materials[0];
        EXPECT_EQ(material.alpha_mode, image[0] == 'c' ? AlphaMode::mask : AlphaMode::blend);
        EXPECT_EQ(material.base_color[3] * load<Rgba8>(pack.blob(pack.tables.textures[0].blob).data()).a, opacity)
            << mode << image;
    }
}

TEST_F(Collada, TexturesRepeatAndAnAmbientCopyOfTheColourIsNoOcclusion) {
    for (const char* ambient : {"c", "t"}) {
        const DecodedPack pack = cook_lambert(fmt::format(R"(<ambient><texture texture="{}" texcoord="uv"/></ambient>
            <diffuse><texture texture="c" texcoord="uv"><extra><technique profile="MAYA"><repeatU>4</repeatU><repeatV>2</repeatV>
            <offsetU>0.5</offsetU><offsetV>0.25</offsetV></technique></extra></texture></diffuse>)",
                                                          ambient));
        EXPECT_EQ(pack.tables.maps.size(), ambient[0] == 'c' ? 1 : 2);
        EXPECT_EQ(pack.tables.maps[0].scale, (Float2{4, 2}));
        EXPECT_EQ(pack.tables.maps[0].offset, (Float2{0.5, -1.25}));
    }
}

TEST_F(Collada, AFileMayHoldOnlyASkeletonOrCamerasAndLights) {
    write_scene(
        slide("LINEAR LINEAR"),
        R"(<node id="n" type="JOINT"><translate sid="at">0 0 0</translate><node id="tip" type="JOINT"/></node>)");
    EXPECT_EQ(cook({"a.dae", "--strict"}).tables.clips.size(), 1);
    write_scene("", R"(<node id="n" type="JOINT"><node id="tip" type="JOINT"/></node>)");
    EXPECT_EQ(cook({"a.dae"}).tables.nodes.size(), 3);
    write_scene(
        R"(<library_cameras><camera id="c"><optics><technique_common><perspective><xfov>60</xfov><aspect_ratio>1</aspect_ratio>
        </perspective></technique_common></optics></camera></library_cameras><library_lights><light id="l"><technique_common>
        <point><color>1 1 1</color></point></technique_common></light></library_lights>)",
        R"(<node id="eye"><instance_camera url="#c"/></node><node id="lamp"><instance_light url="#l"/></node>)");
    const DecodedPack pack = cook({"a.dae"});
    EXPECT_EQ(pack.tables.cameras.size(), 1);
    EXPECT_EQ(pack.tables.lights.size(), 1);
}

}  // namespace
}  // namespace kiln::test
