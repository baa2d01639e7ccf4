// What kiln adds to assimp's reading of Collada.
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
            <triangles count="1"><input semantic="VERTEX" source="#v" offset="0"/><p>0 1 2</p></triangles>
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

}  // namespace
}  // namespace kiln::test
