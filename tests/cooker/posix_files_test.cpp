// Links, pipes and names that Windows does not have.
#include <sys/stat.h>

#include "cooker/files/container.hpp"
#include "cooker/project/glob.hpp"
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
    std::set<fs::path> listed;
    EXPECT_THAT(glob("", "**/*.obj", {}, listed), ElementsAre("a.obj", "p/b.obj"));
    EXPECT_THAT(glob("", "p/*/?.obj", {}, listed), ElementsAre("p/loop/a.obj"));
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
