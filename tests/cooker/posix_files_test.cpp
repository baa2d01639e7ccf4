// Links, pipes and names that Windows does not have.
#include <sys/stat.h>

#include "cooker/files/container.hpp"
#include "cooker/project/plan/glob.hpp"
#include "tests/support/host.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

using PosixFiles = Workspace;

TEST_F(PosixFiles, NoPipeIsOpened) {
    ASSERT_EQ(mkfifo("pipe", 0600), 0);
    write("a.frag", "#version 450\n#include \"pipe\"\n");
    EXPECT_THAT(refusal({"a.frag"}), HasSubstr("not a regular file"));
    EXPECT_EQ(Pack::open("pipe").error().code, ErrorCode::io);
    EXPECT_THAT(kiln({"verify", "pipe"}).errors, HasSubstr("not a regular file"));
}

TEST_F(PosixFiles, NoLinkLeadsOutOfTheRoot) {
    write("art/a.frag", "#version 450\n#include \"link.glsl\"\n");
    write("private.glsl", "void main() {}");
    fs::create_symlink("../private.glsl", "art/link.glsl");
    EXPECT_THAT(refusal({"art/a.frag", "--root", "art"}), HasSubstr("outside the --root"));
}

TEST_F(PosixFiles, AGlobEndsAtACycle) {
    write("a.obj", "");
    write("p/b.obj", "");
    fs::create_directory_symlink("..", "p/loop");
    Plan plan;
    EXPECT_THAT(Glob("", {}, plan).match("**/*.obj"), ElementsAre("a.obj", "p/b.obj"));
    EXPECT_THAT(Glob("", {}, plan).match("p/*/?.obj"), ElementsAre("p/loop/a.obj"));
}

TEST_F(PosixFiles, ABrokenLinkInAFolderIsANote) {
    write("in/a.obj", triangle_obj);
    fs::create_symlink("gone.obj", "in/b.obj");
    const auto cooked = kiln({"cook", "in", "-o", "out.kpack", "--strict"});
    EXPECT_EQ(cooked.status, 0);
    EXPECT_EQ(cooked.errors, "in/b.obj: note: skipped: this link leads nowhere\n");
}

TEST_F(PosixFiles, TheBaseFolderMayBeReachedByALink) {
    write("real/props/a.obj", triangle_obj);
    fs::create_directory_symlink("real", "link");
    for (const auto& [input, base] : {std::pair("real/props/a.obj", "link/"), std::pair("link/props", "real")})
        EXPECT_THAT(asset_names(cook({input, "--base", base}).pack, AssetKind::model), ElementsAre("props/a.obj"));
}

TEST_F(PosixFiles, ANameThatIsNotUtf8GivesAValidHeader) {
    write("in/caf\xE9.obj", triangle_obj);
    EXPECT_THAT(asset_names(cook({"in", "--header", "level.hpp"}).pack, AssetKind::model), ElementsAre("café.obj"));
    write("use.cpp", "#include \"level.hpp\"\n");
    EXPECT_TRUE(compiles("use.cpp"));
}

TEST_F(PosixFiles, AContainersLimitIsTheLowestOnItsWay) {
    write("groups/memory.max", "max\n");
    write("groups/farm/memory.max", "3000\n");
    write("groups/farm/job/memory.max", "5000\n");
    write("groups/cpu,memory/job/memory.limit_in_bytes", "2000\n");
    write("second", "0::/farm/job\n");
    write("first", "3:pids:/farm\n2:cpu,memory:/job\n");
    EXPECT_EQ(container_memory_limit("second", "groups"), 3000);
    EXPECT_EQ(container_memory_limit("first", "groups"), 2000);
    EXPECT_EQ(container_memory_limit("none", "groups"), UINT64_MAX);
}

}  // namespace
}  // namespace kiln::test
