// The limits of docs/models.md hold exactly.
#include "tests/support/gltf_file.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

using Limits = Workspace;

TEST_F(Limits, ASkinHas65536Joints) {
    const auto write_skin = [](std::size_t count) {
        GltfFile file = GltfFile::triangle();
        file.json["skins"][0]["joints"] = std::vector<int>(count, 0);
        write("a.glb", file.glb());
    };
    write_skin(65536);
    EXPECT_EQ(cook({"a.glb"}).tables.joints.size(), 65536);
    write_skin(65537);
    EXPECT_THAT(refusal({"a.glb"}), HasSubstr("has 65537 joints; the limit is 65536"));
}

TEST_F(Limits, AShaderHas16384Includes) {
    write("a.glsl", "#pragma once\n");
    std::string text(plain_frag);
    for (int count = 0; count < 16384; ++count) text += "#include \"a.glsl\"\n";
    write("a.frag", text);
    cook({"a.frag"});
    write("a.frag", text + "#include \"a.glsl\"\n");
    EXPECT_THAT(refusal({"a.frag"}), HasSubstr("at most 16384 includes"));
}

TEST_F(Limits, IncludesNest64Deep) {
    write("a.frag", fmt::format("{}#include \"1.glsl\"\n", plain_frag));
    for (int depth = 1; depth <= 64; ++depth)
        write(fmt::format("{}.glsl", depth), fmt::format("#include \"{}.glsl\"\n", depth + 1));
    write("65.glsl", "");
    EXPECT_THAT(refusal({"a.frag"}), HasSubstr("includes nest too deeply"));
    write("64.glsl", "");
    cook({"a.frag"});
}

}  // namespace
}  // namespace kiln::test
