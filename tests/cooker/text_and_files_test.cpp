#include "cooker/files/output.hpp"
#include "cooker/files/sources.hpp"
#include "cooker/files/text_decoder.hpp"
#include "cooker/project/plan/glob.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

using namespace std::string_literals;

std::string decoded(std::string bytes) {
    return std::string(as_text(decode_text(SharedBytes::take(std::move(bytes))).span));
}

TEST(TextDecoder, ReadsEveryEncodingAsUtf8) {
    EXPECT_EQ(decoded("\xEF\xBB\xBFo é"), "o é");
    EXPECT_EQ(decoded("o \xE9\x80"), "o é€");
    EXPECT_EQ(decoded("\xFF\xFEo\0 \0\x3D\xD8\x25\xDD"s), "o 🔥");
    EXPECT_EQ(decoded("\xFE\xFF\0o\0 \0\xE9"s), "o é");
    EXPECT_EQ(decoded("o\0 \0\xE9\0"s), "o é");
    EXPECT_EQ(decoded("\xFF\xFE\0\0o\0\0\0"s), "o");
    EXPECT_EQ(decoded(""), "");
}

TEST(TextDecoder, AMarkedFileStaysUtf8DespiteAStrayByte) {
    EXPECT_EQ(decoded("\xEF\xBB\xBFo é 🔥 # \xA9\n"), "o é 🔥 # \uFFFD\n");
    EXPECT_EQ(decoded("\xEF\xBB\xBFé\xC3"), "é\uFFFD");
    const std::string beyond_unicode = decoded("\xEF\xBB\xBFé\xF4\x90\x80\x80z");
#ifdef _WIN32
    EXPECT_EQ(beyond_unicode, "é\uFFFD\uFFFD\uFFFDz") << "the first two bytes are replaced as one";
#else
    EXPECT_EQ(beyond_unicode, "é\uFFFD\uFFFD\uFFFD\uFFFDz");
#endif
}

TEST(TextDecoder, GoesOnAfterWhatAnEncodingDoesNotDefine) {
    EXPECT_EQ(decoded("\x81\x9D\x9F"), "\u0081\u009DŸ");
    EXPECT_EQ(decoded("\xFF\xFE\x3D\xD8o\0\x25\xDD\x3D\xD8"s), "\uFFFDo\uFFFD\uFFFD");
    EXPECT_EQ(decoded("\xFF\xFEo\0k"s), "o") << "half of a code unit";
    EXPECT_EQ(decoded("\0\0\xFE\xFF\0\x11\0\0\0\0\0o"s), "\uFFFDo");
}

TEST(TextDecoder, EndsEveryLineWithALineFeed) {
    EXPECT_EQ(decoded("a\rb\r\nc\r"), "a\nb\r\nc\n");
    EXPECT_EQ(decoded("a\r\r\nb\x1A"), "a \r\nb");
}

TEST(TextDecoder, LooksAtAllOfALongText) {
    std::string lines;
    while (lines.size() < 1 << 20) lines += "o 🔥🔥\r\n";
    EXPECT_TRUE(decoded(lines) == lines);
    EXPECT_TRUE(decoded(lines + "a\rb") == lines + "a\nb");
    const std::string blank(1 << 20, '\n');
    EXPECT_TRUE(decoded(blank + "\xE9") == blank + "é");
}

class Resolver : public Workspace {
protected:
    std::string find(std::string_view reference) {
        const std::optional<SourceFile> file = sources.find(reference, {"art/model.obj", 3});
        return file ? std::string(as_text(file->bytes.span)) : "missing";
    }

    FileRules rules;
    Warnings guesses;
    Sources sources{rules, guesses};
};

TEST_F(Resolver, FollowsOrdinaryPathsSilently) {
    write("art/maps/old wood.png", "wood");
    write("shared/a.png", "shared");
    EXPECT_EQ(find("maps\\old wood.png"), "wood");
    EXPECT_EQ(find("../shared/a.png"), "shared");
    EXPECT_EQ(find(fs::absolute("shared/a.png").string()), "shared");
    EXPECT_EQ(find("gone.png"), "missing");
    EXPECT_THAT(guesses.sorted(), IsEmpty());
}

TEST_F(Resolver, WarnsWhenItGuesses) {
    write("art/maps/érable.png", "maple");
    write("art/oak.png", "oak");
    EXPECT_EQ(find("Maps/Érable.PNG"), "maple");
    EXPECT_EQ(find("C:\\Users\\artist\\oak.png"), "oak");
    EXPECT_EQ(find("/nowhere/project/maps/érable.png"), "maple");
    ASSERT_EQ(guesses.sorted().size(), 3);
    EXPECT_EQ(to_string(guesses.sorted()[2]),
              "art/model.obj:3: warning: 'Maps/Érable.PNG' is not there; using 'maps/érable.png'");
}

TEST_F(Resolver, OpensNoUrlOrFolder) {
    fs::create_directories("art/folder");
    EXPECT_THAT([&] { find("https://example.invalid/a.png"); },
                testing::ThrowsMessage<CookError>(HasSubstr("is a URL")));
    EXPECT_THAT([&] { find("folder"); }, testing::ThrowsMessage<CookError>(HasSubstr("not a regular file")));
}

TEST_F(Resolver, StaysInsideTheRoot) {
    write("art/in.png", "in");
    write("art-private/out.png", "out");
    rules.root = "art";
    EXPECT_EQ(find("../art/in.png"), "in");
    for (const std::string& reference : {"../art-private/out.png"s, fs::absolute("art-private/out.png").string()}) {
        EXPECT_THAT([&] { find(reference); }, testing::ThrowsMessage<CookError>(HasSubstr("outside the --root")));
    }
    write("art/a.frag", "#version 450\n#include \"../art-private/out.png\"\n");
    EXPECT_THAT(refusal({"art/a.frag", "--root", "art"}), HasSubstr("outside the --root"));
    EXPECT_THAT(refusal({test_data("crate.obj"), "--root", "art"}), HasSubstr("outside the --root"));
}

using Glob = Workspace;

TEST_F(Glob, WalksFoldersButNotHiddenOnesOrBuildTrees) {
    for (const char* name :
         {"a.obj", "p/B.OBJ", "p/q/é.obj", "p/c.mtl", ".git/d.obj", "p/.e.obj", "build/f.obj", "build/CMakeCache.txt"})
        write(name, "");
    Plan plan;
    EXPECT_THAT(cooker::Glob("", {}, plan).match("**/*.obj"),
                ElementsAre("a.obj", "p/B.OBJ", path_from_utf8("p/q/é.obj")));
    EXPECT_THAT(cooker::Glob("", {}, plan).match("p\\*\\?.obj"), ElementsAre(path_from_utf8("p/q/é.obj")));
    plan = {};
    EXPECT_THAT(cooker::Glob("p", {}, plan).match("../a.obj"), ElementsAre("../a.obj"));
    EXPECT_THAT(plan.dependencies, IsEmpty());
}

using Paths = Workspace;

TEST_F(Paths, MayBeLongAndInAnyScript) {
    std::string folder = "é 木 🔥";
    while (folder.size() < 400) folder += "/a folder with quite a long name";
    for (const char* name : {"crate.obj", "crate.mtl", "crate.png"})
        write_file(path_from_utf8(folder) / name, bytes_of(read(test_data(name))));
    const std::string pack = to_utf8(fs::absolute(path_from_utf8(folder + "/new/木.kpack")));
    const Arguments arguments = {"cook",   "é 木 🔥", "-o",       pack, "--cache", folder + "/cache",
                                 "--root", ".",       "--strict", "-v"};
    EXPECT_THAT(kiln(arguments).out, HasSubstr("cooked a folder"));
    EXPECT_THAT(kiln(arguments).out, HasSubstr("cached a folder"));
    EXPECT_EQ(open_pack(path_from_utf8(pack)).tables().textures.size(), 1);
    EXPECT_EQ(kiln({"verify", pack}).status, 0);
}

TEST_F(Paths, APackThatAGameHasOpenCanBeReplaced) {
    write("a.obj", triangle_obj);
    {
        const DecodedPack first = cook({"a.obj"});
        write("a.obj", many_meshes_obj(2));
        EXPECT_EQ(cook({"a.obj"}).tables.meshes.size(), 2);
        EXPECT_TRUE(first.pack.verify());
    }
    cook({"a.obj"});
    EXPECT_EQ(list_folder(".")->size(), 2);
}

TEST_F(Paths, ABaseFolderNamesTheAssets) {
    write("art/props/a.obj", triangle_obj);
    write("art/rocks/a.obj", triangle_obj);
    EXPECT_THAT(asset_names(cook({"art/props/a.obj", "art/rocks", "--base", "art/"}).pack, AssetKind::model),
                ElementsAre("props/a.obj", "rocks/a.obj"));
    EXPECT_THAT(refusal({"art/props/a.obj", "--base", "art/rocks"}), HasSubstr("outside the --base"));
}

}  // namespace
}  // namespace kiln::test
